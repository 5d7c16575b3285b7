// Package rig runs the built daemon and a real Kafka broker as processes on
// loopback, and edits timetables as a user would. The failover test and the
// benchmark share it.
package rig

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"sync"
	"syscall"
	"time"
)

const (
	// startTimeout leaves a JVM time to start on a busy machine.
	startTimeout = 2 * time.Minute
	pollEvery    = 20 * time.Millisecond
	tailBytes    = 6000
	// The ports lie below the range that outgoing connections draw from, so they
	// stay free while their process is down.
	firstPort, portCount = 20000, 12000
	portsTried           = 1000
)

// Process is a program that runs in the background, with its output added to a log file.
type Process struct {
	cmd    *exec.Cmd
	log    string
	exited chan struct{}
}

func start(log string, env []string, program string, args ...string) (*Process, error) {
	out, err := os.OpenFile(log, os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o644)
	if err != nil {
		return nil, err
	}
	defer out.Close()
	p := &Process{cmd: exec.Command(program, args...), log: log, exited: make(chan struct{})}
	p.cmd.Stdout, p.cmd.Stderr, p.cmd.Env = out, out, append(os.Environ(), env...)
	p.cmd.SysProcAttr = dieWithParent()
	if err := p.cmd.Start(); err != nil {
		return nil, err
	}
	go func() {
		_ = p.cmd.Wait() // Exited tells how it ended.
		close(p.exited)
	}()
	return p, nil
}

// PID is the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Signal sends a signal, unless the process has ended.
func (p *Process) Signal(signal syscall.Signal) { _ = p.cmd.Process.Signal(signal) }

// Kill is kill -9, and waits for the end.
func (p *Process) Kill() {
	p.Signal(syscall.SIGKILL)
	<-p.exited
}

// Stop asks the process to end, and waits for that.
func (p *Process) Stop() {
	p.Signal(syscall.SIGTERM)
	<-p.exited
}

// Exited returns nil while the process runs, and then an error with the end of its log.
func (p *Process) Exited() error {
	select {
	case <-p.exited:
		return fmt.Errorf("%s ended (%v):\n%s", filepath.Base(p.cmd.Path), p.cmd.ProcessState, Tail(p.log))
	default:
		return nil
	}
}

// await polls until the process is ready, has ended, or has had startTimeout.
func (p *Process) await(ctx context.Context, ready func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, startTimeout)
	defer cancel()
	for {
		err := ready(ctx)
		if err == nil {
			return nil
		}
		select {
		case <-p.exited:
			return p.Exited()
		case <-ctx.Done():
			return fmt.Errorf("%s is not ready: %w\n%s", filepath.Base(p.cmd.Path), err, Tail(p.log))
		case <-time.After(pollEvery):
		}
	}
}

// Tail returns the end of a log file.
func Tail(log string) string {
	data, _ := os.ReadFile(log)
	return string(data[max(0, len(data)-tailBytes):])
}

// handedOut keeps two processes that have yet to start off the same port.
var handedOut sync.Map

// FreePorts returns loopback ports that nothing listens on.
func FreePorts(n int) ([]string, error) {
	var ports []string
	for range portsTried {
		port := strconv.Itoa(firstPort + rand.IntN(portCount))
		if _, taken := handedOut.LoadOrStore(port, true); taken {
			continue
		}
		held, err := net.Listen("tcp", "127.0.0.1:"+port)
		if err != nil {
			continue
		}
		defer held.Close()
		ports = append(ports, port)
		if len(ports) == n {
			return ports, nil
		}
	}
	return nil, errors.New("found no free port")
}
