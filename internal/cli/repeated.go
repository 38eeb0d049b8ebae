package cli

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

// singleFile is a flag that names one file. Given again, it says that the first is not used.
type singleFile struct {
	pflag.Value
	flag string
	warn func(...string)
}

func (f singleFile) Set(path string) error {
	if earlier := f.String(); earlier != "" && earlier != path {
		f.warn(fmt.Sprintf("--%s takes one file, so %s is not used, and %s is", f.flag, earlier, path))
	}
	return f.Value.Set(path)
}

// watchFileFlags makes every flag that names a file, in a command and those below it, a singleFile.
func (a *app) watchFileFlags(command *cobra.Command) {
	command.Flags().VisitAll(func(flag *pflag.Flag) {
		if flag.Value.Type() == "string" && flag.DefValue == "" && strings.Contains(flag.Usage, "`FILE`") {
			flag.Value = singleFile{Value: flag.Value, flag: flag.Name, warn: a.warn}
		}
	})
	for _, below := range command.Commands() {
		a.watchFileFlags(below)
	}
}
