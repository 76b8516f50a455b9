package main

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"sync"
	"time"

	"devolve/domain/pix"
)

// timeCommand runs the binary as an operator would, and notes its time and its peak memory.
func (r *rig) timeCommand(f figures, name string, args ...string) error {
	cmd := exec.CommandContext(r.ctx, r.binary, args...)
	for setting, value := range r.Info.Env {
		cmd.Env = append(cmd.Env, setting+"="+value)
	}
	var output bytes.Buffer
	cmd.Stdout, cmd.Stderr = &output, &output
	start, peak, ended := time.Now(), 0.0, make(chan error)
	if err := cmd.Start(); err != nil {
		return err
	}
	go func() { ended <- cmd.Wait() }()
	for {
		select {
		case err := <-ended:
			if err != nil {
				return fmt.Errorf("%s: %w: %s", name, err, output.Bytes()[max(0, output.Len()-2000):])
			}
			f.set(name+"Seconds", time.Since(start).Seconds())
			f.set(name+"PeakMB", peak)
			return nil
		case <-time.After(50 * time.Millisecond):
			size, _ := memoryOf(cmd.Process.Pid, "VmHWM") // It may just have ended.
			peak = max(peak, size)
		}
	}
}

// measureImport takes in that many cash-ins, from a file as Brazilian Excel saves it.
func measureImport(name string, rows int) phase {
	return func(r *rig, f figures) error {
		file, err := os.CreateTemp("", "devolve-bench-")
		if err != nil {
			return err
		}
		defer os.Remove(file.Name())
		text, start := bufio.NewWriter(file), time.Now().AddDate(0, 0, -80)
		fmt.Fprint(text, "end_to_end_id;type;account_id;amount;refunded;settled_at;other_name\r\n")
		for i := range rows {
			at := start.Add(time.Duration(i) * 5 * time.Second)
			fmt.Fprintf(text, "%s;CASHIN;%s;1.234,56;%d;%s;Jo\xe3o da Silva\r\n", pix.NewPaymentID("99999004", at, fmt.Sprintf("%011d", i)),
				r.targets[i%accounts].api.Header.Get("X-Account-Id"), i%10/9, at.In(pix.Brasilia).Format("02/01/2006 15:04"))
		}
		if err := errors.Join(text.Flush(), file.Close()); err != nil {
			return err
		}
		return r.timeCommand(f, name, "import", "transfers", file.Name())
	}
}

// measureReconciliation compares a day of real operations with the simulators and the statement, at two sizes.
func measureReconciliation(r *rig, f figures) error {
	const clients = 250
	made := len(r.targets)
	for _, size := range []int{10_000, 100_000} {
		var all sync.WaitGroup
		for range clients {
			all.Go(func() {
				for i := 0; i < (size-made)/clients && r.failure() == nil; i++ {
					r.await(r.refund())
				}
			})
		}
		all.Wait()
		made = size
		statement, err := os.CreateTemp("", "devolve-bench-")
		if err != nil {
			return err
		}
		_, err = statement.WriteString(r.BTG.Statement())
		r.fail(errors.Join(err, r.timeCommand(f, fmt.Sprint("reconcile", size/1000, "k"), "reconcile", "--statement", statement.Name()), statement.Close(), os.Remove(statement.Name())))
	}
	return r.failure()
}
