package main

import (
	"fmt"
	"runtime"
	"runtime/debug"

	"github.com/spf13/cobra"

	"github.com/reblock/reblock/internal/highslib"
	"github.com/reblock/reblock/solver"
)

// version is set by the Makefile.
var version string

// buildVersion also knows the version of a binary made by `go install`.
func buildVersion() string {
	if version != "" {
		return version
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}

func versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version of reblock, and of the HiGHS that it finds",
		Args:  cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			_, err := fmt.Fprintf(cmd.OutOrStdout(), "reblock %s (%s, %s)\n%s\n", buildVersion(), runtime.Version(), highslib.Native, highsText())
			return err
		},
	}
}

// highsText loads the library, so it also tells of one that is there but unusable.
func highsText() string {
	release, err := solver.HiGHSVersion()
	if err != nil {
		return "no HiGHS: " + err.Error()
	}
	path, _ := highslib.Find()
	return fmt.Sprintf("HiGHS %s (%s)", release, path)
}
