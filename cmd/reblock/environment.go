package main

import (
	"errors"
	"fmt"
	"os"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

func variableOf(f *pflag.Flag) string {
	return "REBLOCK_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
}

// addWithEnvironment gives a command some flags, each of which falls back on
// an environment variable. These are read when the command runs, so that help
// never shows a secret as a default.
func addWithEnvironment(cmd *cobra.Command, flags *pflag.FlagSet) {
	flags.VisitAll(func(f *pflag.Flag) { f.Usage += " [$" + variableOf(f) + "]" })
	cmd.Flags().AddFlagSet(flags)
	earlier := cmd.PreRunE
	cmd.PreRunE = func(cmd *cobra.Command, args []string) (err error) {
		if earlier != nil {
			err = earlier(cmd, args)
		}
		flags.VisitAll(func(f *pflag.Flag) {
			value := os.Getenv(variableOf(f))
			if value == "" || f.Changed {
				return
			}
			if invalid := f.Value.Set(value); invalid != nil {
				err = errors.Join(err, fmt.Errorf("%s is %q, which is not a valid %s", variableOf(f), value, f.Value.Type()))
			}
		})
		return err
	}
}
