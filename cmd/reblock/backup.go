package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"
)

func backupCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "backup FILE",
		Short: "Copy a running daemon's database to a file",
		Long: `Copy a running daemon's database to a file. The copy is of one moment, and edits go on meanwhile.
To restore it, put it in an empty folder as reblock.db, and serve that folder.`,
		Example: `  reblock backup monday.db
  mkdir restored && cp monday.db restored/reblock.db && reblock serve --data restored`,
		Args: cobra.ExactArgs(1),
	}
	client := addClientFlags(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		size, err := backUp(cmd.Context(), client, args[0])
		if err != nil {
			return err
		}
		fmt.Fprintf(cmd.ErrOrStderr(), "wrote %s, %d bytes\n", args[0], size)
		return nil
	}
	return cmd
}

// backUp replaces an older backup only with a whole new one.
func backUp(ctx context.Context, client *clientFlags, path string) (size int64, err error) {
	response, err := client.do(ctx, http.MethodGet, "/v1/backup", nil)
	if err != nil {
		return 0, err
	}
	defer response.Body.Close()
	f, err := os.CreateTemp(filepath.Dir(path), ".reblock-backup-")
	if err != nil {
		return 0, err
	}
	defer os.Remove(f.Name())
	size, err = io.Copy(f, response.Body)
	if err = errors.Join(err, f.Sync(), f.Close()); err != nil {
		return 0, fmt.Errorf("writing %s: %w", path, err)
	}
	return size, os.Rename(f.Name(), path)
}
