package cli

import (
	"slices"

	"github.com/spf13/cobra"

	"github.com/espalier/espalier/internal/cli/render"
)

// A flag that cannot apply gets a warning and not an error, since released calls must keep working.

// companion says that a flag does nothing without another, in the commands that have that other.
type companion struct{ flag, needs, advice string }

func companions() []companion {
	return []companion{
		{flag: "edit-cost", needs: "edits"},
		{flag: "bracket-threshold", needs: "decode"},
		{flag: "unique", needs: "k"},
		{flag: "seed", needs: "sample"},
		{flag: "edits", needs: "grammar"},
		{flag: "prefix", needs: "grammar"},
		{flag: "grammar-scale", needs: "grammar"},
		// In Kaldi, the flag of this name scales the graph cost.
		{flag: "lm-scale", needs: "lm", advice: "; to scale a lattice's own language model scores, give --graph-scale"},
	}
}

// warnOfIdleFlags names the flags that the rest of the call leaves without effect.
func (a *app) warnOfIdleFlags(command *cobra.Command, _ []string) {
	flags := command.Flags()
	name := command.Name()
	warn := func(reason string, idle ...string) {
		for _, flag := range idle {
			if flags.Changed(flag) {
				a.warn(spellFlag(flag) + " has no effect " + reason)
			}
		}
	}
	for _, c := range companions() {
		listsAll := name == "convert" && c.flag == "unique"
		if flags.Lookup(c.needs) != nil && !flags.Changed(c.needs) && !listsAll {
			warn("without "+spellFlag(c.needs)+c.advice, c.flag)
		}
	}
	switch name {
	case "parse", "rescore":
		form, chosen := render.Named(flags.Lookup("to").Value.String())
		additions := []string{"k", "unique", "sample", "total", "count", "input-tree", "decode", "confidence", "features"}
		for _, flag := range additions {
			if chosen && !slices.Contains(form.Flags, flag) {
				warn("with --to "+form.Name+", which has no place for it", flag)
			}
		}
		if form.Name == render.Posteriors {
			warn("with --to posteriors, which chooses no candidate", "max-gap")
		}
	case "check":
		if !flags.Changed("max-gap") {
			warn("on check, whose verdict does not depend on scores", "grammar-scale", "word-penalty")
		}
	case "info":
		warn("on info, which uses no model", "unk", "fold-case")
	case "train":
		warn("on train", "exact", "lemmas", "morphs")
	case "match":
		if flags.Changed("longest") {
			warn("with --longest", "max-words")
		}
	case "draw":
		if !flags.Changed("grammar") {
			warn("without -g", "unk", "fold-case")
		}
	case "intersect", "nbest", "wer":
		if !flags.Changed("grammar") {
			warn("without -g", "start", "lemmas", "morphs")
		}
	}
}

func spellFlag(name string) string {
	switch name {
	case "k":
		return "-k"
	case "grammar":
		return "-g"
	}
	return "--" + name
}
