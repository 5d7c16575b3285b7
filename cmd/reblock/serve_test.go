package main

import (
	"bufio"
	"context"
	"io"
	"net/http"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/spf13/pflag"

	"github.com/reblock/reblock/internal/testenv"
)

// startServe runs `reblock serve`, and returns its address and the rest of its output.
func startServe(t *testing.T, args ...string) (address string, output *bufio.Scanner, stop func()) {
	t.Helper()
	ctx, cancel := context.WithCancel(t.Context())
	read, write := io.Pipe()
	cmd, done := rootCommand(), make(chan struct{})
	cmd.SetArgs(append([]string{"serve", "--listen", "127.0.0.1:0"}, args...))
	cmd.SetOut(write)
	cmd.SetErr(io.Discard)
	go func() {
		defer close(done)
		if err := cmd.ExecuteContext(ctx); err != nil {
			t.Errorf("serve: %v", err)
		}
		_ = write.Close()
	}()
	stop = func() { cancel(); _ = read.Close(); <-done }
	t.Cleanup(stop)
	output = bufio.NewScanner(read)
	output.Scan()
	address, found := strings.CutPrefix(output.Text(), "listening on ")
	if !found {
		t.Fatalf("the first line is %q", output.Text())
	}
	return address, output, stop
}

func TestTheDemosCommandsWorkAndItsBackupRestores(t *testing.T) {
	testenv.Program(t, "curl")
	t.Setenv("REBLOCK_TOKEN", "from-the-environment")
	address, output, stop := startServe(t, "--demo")
	var answers []string
	for len(answers) < 2 && output.Scan() {
		if line := strings.TrimSpace(output.Text()); strings.HasPrefix(line, "curl") {
			answer, err := exec.CommandContext(t.Context(), "sh", "-c", line+" --noproxy '*'").Output()
			if err != nil {
				t.Fatalf("%s: %v", line, err)
			}
			answers = append(answers, string(answer))
		}
	}
	if len(answers) < 2 || answers[0] != `{"revision":2}`+"\n" || !strings.Contains(answers[1], `"revision":2,`) {
		t.Fatalf("got %.300q", answers)
	}

	dir, backup := t.TempDir(), rootCommand()
	backup.SetArgs([]string{"backup", filepath.Join(dir, "reblock.db"), "--server", address})
	backup.SetErr(io.Discard)
	if err := backup.ExecuteContext(t.Context()); err != nil {
		t.Fatal(err)
	}
	stop()
	address, _, _ = startServe(t, "--data", dir)
	response, err := (&clientFlags{address, "from-the-environment"}).do(t.Context(), http.MethodGet, "/v1/timetables/example/schedule", nil)
	if err != nil {
		t.Fatal(err)
	}
	defer response.Body.Close()
	if restored, _ := io.ReadAll(response.Body); !strings.Contains(string(restored), `"revision":2,`) {
		t.Errorf("the restored schedule is %.300s", restored)
	}
}

func TestEveryFlagOfServeHasAVariable(t *testing.T) {
	serveCommand().Flags().VisitAll(func(f *pflag.Flag) {
		if !strings.Contains(f.Usage, "[$REBLOCK_") {
			t.Errorf("--%s has none", f.Name)
		}
	})
}

func TestServeNamesAWrongSetting(t *testing.T) {
	for _, test := range [][3]string{
		{"REBLOCK_DEADLINE", "soon", "REBLOCK_DEADLINE"},
		{"REBLOCK_DEADLINE", "-1s", "above zero"},
		{"REBLOCK_MEMORY", "lots", "--memory"},
		{"REBLOCK_LISTEN", ":0", "needs a token"},
		{"REBLOCK_KAFKA_USER", "ann", "go together"},
		{"REBLOCK_KAFKA_CA", "serve.go", "no PEM"},
		{"REBLOCK_JAEGER_URL", "javascript:1", "http://host:port"},
		{"REBLOCK_DATA", "", "--data"},
	} {
		t.Run(test[0], func(t *testing.T) {
			t.Setenv("REBLOCK_DATA", t.TempDir())
			t.Setenv(test[0], test[1])
			cmd := rootCommand()
			cmd.SetArgs([]string{"serve"})
			if err := cmd.ExecuteContext(t.Context()); err == nil || !strings.Contains(err.Error(), test[2]) {
				t.Errorf("got %v", err)
			}
		})
	}
}
