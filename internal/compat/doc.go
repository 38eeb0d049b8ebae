// Package compat tests that files which a release wrote still open, whole.
//
// Each folder of testdata is named for a released commit and never changes.
// That commit's command wrote its files from the samples: convert, intersect,
// train, parse --json, draw, and corpora for the folder samples. expected.tsv
// has what its parse --total --count, or with no grammar its info, found in them.
package compat
