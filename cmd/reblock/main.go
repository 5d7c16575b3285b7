// Command reblock keeps a bus network's vehicle blocks optimal while its
// timetable is edited. This package holds flags and wiring, a file per command.
package main

import (
	"context"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"

	"github.com/spf13/cobra"
)

// heapFloor is the size of a block that is never touched, so takes no memory. A solve
// allocates many times what it keeps, and this spares a small heap most of its collections.
const heapFloor = 64 << 20

func main() {
	floor := make([]byte, heapFloor)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// The first signal asks for a clean stop; a second one kills.
	context.AfterFunc(ctx, stop)
	if err := rootCommand().ExecuteContext(ctx); err != nil {
		fmt.Fprintln(os.Stderr, "reblock:", err)
		os.Exit(1)
	}
	runtime.KeepAlive(floor)
}

func rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:           "reblock",
		Short:         "Keep a bus network's vehicle blocks optimal while its timetable is edited",
		Version:       buildVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
	}
	root.AddCommand(
		solveCommand(),
		checkCommand(),
		tradeoffCommand(),
		explainCommand(),
		generateCommand(),
		importCommand(),
		exportCommand(),
		weekCommand(),
		diffCommand(),
		sendCommand(),
		serveCommand(),
		backupCommand(),
		highsCommand(),
		watchCommand(),
		versionCommand(),
	)
	return root
}
