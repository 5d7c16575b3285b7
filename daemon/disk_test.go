//go:build linux

package daemon

import (
	"crypto/rand"
	"fmt"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"syscall"
	"testing"
	"time"

	"github.com/reblock/reblock/internal/kafkatest"
	"github.com/reblock/reblock/kafka"
)

// smallDisk returns a folder on a file system of its own, and a switch that
// fills it or frees it. The test runs in a process with its own mounts, so
// that nothing is left mounted; in the parent process the folder is "".
func smallDisk(t *testing.T) (dir string, fill func(full bool)) {
	t.Helper()
	const inside = "REBLOCK_TEST_OWN_MOUNTS"
	if os.Getenv(inside) == "" {
		cmd := exec.CommandContext(t.Context(), os.Args[0], "-test.run=^"+t.Name()+"$", "-test.timeout=5m")
		cmd.Env = append(os.Environ(), inside+"=1")
		cmd.SysProcAttr = &syscall.SysProcAttr{
			Cloneflags:  syscall.CLONE_NEWUSER | syscall.CLONE_NEWNS,
			UidMappings: []syscall.SysProcIDMap{{HostID: os.Getuid(), Size: 1}}, GidMappings: []syscall.SysProcIDMap{{HostID: os.Getgid(), Size: 1}},
		}
		if out, err := cmd.CombinedOutput(); cmd.Process == nil || cmd.ProcessState.ExitCode() == cannotMount {
			t.Skipf("this system allows no private mounts: %v", err)
		} else if err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		return "", nil
	}
	dir = t.TempDir()
	if syscall.Mount("none", dir, "tmpfs", 0, "size=8m") != nil {
		os.Exit(cannotMount)
	}
	t.Cleanup(func() { check(t, syscall.Unmount(dir, syscall.MNT_DETACH)) })
	return dir, func(full bool) {
		if filler := filepath.Join(dir, "filler"); !full {
			check(t, os.Remove(filler))
		} else if os.WriteFile(filler, make([]byte, 9<<20), 0o600) == nil {
			t.Fatal("the disk did not fill")
		}
	}
}

const cannotMount = 77

func TestAFullDiskRefusesEditsAndLosesNothing(t *testing.T) {
	t.Parallel()
	dir, fill := smallDisk(t)
	if dir == "" {
		return
	}
	for name, config := range map[string]kafka.Config{"alone": {}, "kafka": kafkatest.Fake(t)} {
		d := start(t, Config{Data: filepath.Join(dir, name), Kafka: config, quiet: 100 * time.Millisecond})
		d.create(shuttle("w", 2))
		fill(true)
		// Free pages inside the file take the first few edits.
		rename := func(i int) string {
			return fmt.Sprintf(`{"id":"e%d","changes":[{"op":"put_place","place":{"id":"P%d","name":%q}}]}`, i, i, rand.Text()+rand.Text())
		}
		acknowledged := 0
		for ; d.do("POST w/edits", rename(acknowledged)).status == http.StatusOK; acknowledged++ {
			if acknowledged > 2000 {
				t.Fatalf("%s: no edit was refused", name)
			}
		}
		d.do("POST w/edits", rename(acknowledged)).is(http.StatusInsufficientStorage, "no space left")
		d.do("GET w/schedule", "").is(200)
		if places := len(d.timetable("w").Places); places != 2+acknowledged {
			t.Errorf("%s: %d places after %d edits", name, places, acknowledged)
		}

		fill(false)
		eventually(t, "the retry", func() bool { return d.do("POST w/edits", rename(acknowledged)).status == http.StatusOK })
		d = d.restart()
		if d.settled("w", acknowledged+2); len(d.timetable("w").Places) != 3+acknowledged {
			t.Errorf("%s: edits were lost", name)
		}
		check(t, d.Close())
	}
}
