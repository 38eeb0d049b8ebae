package cli

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"
)

// optional is a number whose flag may be left out.
type optional struct {
	value    **float64
	fallback string // shown in help
}

func (o optional) Type() string { return "X" }

func (o optional) String() string {
	if *o.value == nil {
		return o.fallback
	}
	return fmt.Sprint(**o.value)
}

func (o optional) Set(s string) error {
	x, err := strconv.ParseFloat(s, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) {
		return errors.New("write a number with a decimal point, as in 0.5")
	}
	*o.value = &x
	return nil
}

// choice is one of a list of names.
type choice[T ~string] struct {
	value *T
	names []string
}

func (c choice[T]) Type() string   { return "NAME" }
func (c choice[T]) String() string { return string(*c.value) }

func (c choice[T]) Set(s string) error {
	if !slices.Contains(c.names, s) {
		return errors.New("choose one of " + strings.Join(c.names, ", "))
	}
	*c.value = T(s)
	return nil
}

// addChoice adds a flag whose names are listed in its help and completed by the shell.
func addChoice[T ~string](command *cobra.Command, value *T, flag, usage string, names ...string) {
	command.Flags().Var(choice[T]{value: value, names: names}, flag, usage+": "+strings.Join(names, ", "))
	// This fails only for a flag that does not exist.
	_ = command.RegisterFlagCompletionFunc(flag, cobra.FixedCompletions(names, cobra.ShellCompDirectiveNoFileComp))
}

// duration is a time such as 30s or 5m. A bare number is seconds, as for timeout(1).
type duration time.Duration

func (d *duration) Type() string { return "TIME" }

func (d *duration) String() string {
	if *d == 0 {
		return ""
	}
	return time.Duration(*d).String()
}

func (d *duration) Set(s string) error {
	if strings.Trim(s, "0123456789.") == "" {
		s += "s"
	}
	parsed, err := time.ParseDuration(s)
	if err != nil {
		return errors.New("write a time, as in 500ms, 30s or 5m")
	}
	*d = duration(parsed)
	return nil
}

// byteSize is an amount of memory such as 2GiB or 500MB.
type byteSize int64

func (b *byteSize) Type() string   { return "SIZE" }
func (b *byteSize) String() string { return fmt.Sprintf("%gGiB", float64(*b)/(1<<30)) }

func (b *byteSize) Set(s string) error {
	number := strings.TrimRight(s, "BIKMGTbikmgt ")
	units := map[string]float64{
		"": 1, "b": 1, "kb": 1e3, "mb": 1e6, "gb": 1e9, "tb": 1e12,
		"k": 1 << 10, "m": 1 << 20, "g": 1 << 30, "t": 1 << 40,
		"kib": 1 << 10, "mib": 1 << 20, "gib": 1 << 30, "tib": 1 << 40,
	}
	unit, known := units[strings.ToLower(strings.TrimSpace(s[len(number):]))]
	x, err := strconv.ParseFloat(number, 64)
	if err != nil || !known || !(x*unit >= 1<<20 && x*unit < math.MaxInt64) {
		return errors.New("write a size of at least 1MiB, as in 500MiB or 2GiB")
	}
	*b = byteSize(x * unit)
	return nil
}

// positive is a number above 0, or 0 if its flag is left out.
type positive float64

func (e *positive) Type() string   { return "X" }
func (e *positive) String() string { return fmt.Sprint(float64(*e)) }

func (e *positive) Set(s string) error {
	x, err := strconv.ParseFloat(s, 64)
	if err != nil || !(x > 0) || math.IsInf(x, 1) {
		return errors.New("write a number above 0, as in 0.5 or 10")
	}
	*e = positive(x)
	return nil
}
