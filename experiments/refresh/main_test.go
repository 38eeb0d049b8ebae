package main

import (
	"errors"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"
)

func TestFillBlocks(t *testing.T) {
	page, err := fillBlocks("a\n<!-- begin one: espalier x -->\nold\n<!-- end -->\nb\n", func(name, command string) (string, error) {
		return name + " " + command + "\n", nil
	})
	require.NoError(t, err)
	assert.Equal(t, "a\n<!-- begin one: espalier x -->\n\none espalier x\n\n<!-- end -->\nb\n", page)

	_, err = fillBlocks(page, func(string, string) (string, error) { return "", errors.New("broken") })
	assert.ErrorContains(t, err, "one: broken")
}
