package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/reblock/reblock/internal/highslib"
)

func highsCommand() *cobra.Command {
	var dir, platform string
	install := &cobra.Command{
		Use:   "install",
		Short: "Put the pinned HiGHS library in your cache folder",
		Long: `Download HiGHS ` + highslib.Version + ` with your own pip, check its hash, and unpack it.
Nothing is added to Python. The library's path is printed.`,
		Example: `  reblock highs install
  reblock highs install --platform linux/arm64 --dir highs   # for another machine`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if dir == "" {
				if platform != highslib.Native {
					return fmt.Errorf("a library for %s cannot be loaded here: name a folder for it with --dir", platform)
				}
				if dir, err = highslib.CacheDir(); err != nil {
					return fmt.Errorf("%w: name a folder with --dir", err)
				}
			}
			path, err := highslib.Install(cmd.Context(), platform, dir)
			if err != nil {
				return err
			}
			_, err = fmt.Fprintln(cmd.OutOrStdout(), path)
			return err
		},
	}
	install.Flags().StringVar(&dir, "dir", "", "install in this `folder` instead of the cache folder")
	install.Flags().StringVar(&platform, "platform", highslib.Native, "the `os/arch` to install for: linux or darwin, amd64 or arm64")
	cmd := &cobra.Command{
		Use:   "highs",
		Short: "Install HiGHS, the LP solver that shifts and proofs need",
		// Without these two, cobra answers a mistyped subcommand with help and success.
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(install)
	return cmd
}
