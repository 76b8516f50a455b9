// Package stores runs a private PostgreSQL and a private Redis for the sandbox.
package stores

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"runtime"
	"strconv"
	"syscall"
	"time"
)

// Process is a child that dies with us, and that a Ctrl-C meant for us does not reach.
type Process struct {
	cmd    *exec.Cmd
	exited chan struct{}
}

// StartProcess starts cmd.
func StartProcess(cmd *exec.Cmd) (*Process, error) {
	if cmd.SysProcAttr == nil {
		cmd.SysProcAttr = &syscall.SysProcAttr{}
	}
	cmd.SysProcAttr.Setpgid = true
	dieWithParent(cmd.SysProcAttr)
	p, started := &Process{cmd, make(chan struct{})}, make(chan error)
	go func() {
		runtime.LockOSThread() // The parent whose death counts is this thread, so it must live as long as the child.
		defer close(p.exited)
		err := cmd.Start()
		if started <- err; err == nil {
			_ = cmd.Wait() // ExitCode tells.
		}
	}()
	return p, <-started
}

// PID is the process's id.
func (p *Process) PID() int { return p.cmd.Process.Pid }

// Stop sends the signal, waits for the end, and gives the exit code. A process that lingers is killed.
func (p *Process) Stop(signal os.Signal) int {
	_ = p.cmd.Process.Signal(signal) // It may have ended already.
	select {
	case <-p.exited:
	case <-time.After(time.Minute):
		_ = p.cmd.Process.Kill()
		<-p.exited
	}
	return p.cmd.ProcessState.ExitCode()
}

// signalFamily signals the process and then its children, which in PostgreSQL each have a process group of their own. It needs /proc.
func (p *Process) signalFamily(signal syscall.Signal) {
	if p.cmd.Process.Signal(signal) == nil { // If it has ended, its id may be another's.
		p.signalChildren(signal)
	}
}

func (p *Process) signalChildren(signal syscall.Signal) {
	parent := fmt.Appendf(nil, "\nPPid:\t%d\n", p.PID())
	processes, _ := os.ReadDir("/proc")
	for _, process := range processes {
		status, _ := os.ReadFile("/proc/" + process.Name() + "/status")
		if pid, err := strconv.Atoi(process.Name()); err == nil && bytes.Contains(status, parent) {
			_ = syscall.Kill(pid, signal) // It may have ended just now.
		}
	}
}

// Await waits until ready succeeds.
func (p *Process) Await(ctx context.Context, ready func(context.Context) error) error {
	ctx, cancel := context.WithTimeout(ctx, time.Minute)
	defer cancel()
	for {
		err := ready(ctx)
		if err == nil {
			return nil
		}
		select {
		case <-p.exited:
			return fmt.Errorf("%s ended with %s", p.cmd.Path, p.cmd.ProcessState)
		case <-ctx.Done():
			return fmt.Errorf("%s did not get ready: %w", p.cmd.Path, err)
		case <-time.After(20 * time.Millisecond):
		}
	}
}

func withLog(err error, path string) error {
	const tail = 2000
	log, _ := os.ReadFile(path)
	return fmt.Errorf("%w\n%s", err, bytes.TrimSpace(log[max(0, len(log)-tail):]))
}
