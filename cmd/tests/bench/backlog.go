package main

import (
	"errors"
	"sync"
	"time"
)

// measureBacklog accepts refunds with no worker running, and then watches the service's memory while it works them off.
func measureBacklog(r *rig, f figures) error {
	const jobs, clients, patience = 100_000, 32, 20 * time.Minute
	if err := r.serve("api"); err != nil {
		return err
	}
	var accepting sync.WaitGroup
	for range clients {
		accepting.Go(func() {
			for i := 0; i < jobs/clients && r.failure() == nil; i++ {
				r.refund()
			}
		})
	}
	accepting.Wait()
	if err := r.serve("all"); err != nil {
		return err
	}
	var sizes []float64
	start := time.Now()
	for waiting := true; waiting && r.failure() == nil; time.Sleep(time.Second) {
		sizes, waiting = append(sizes, r.memory("VmRSS")), false
		for range r.awaited.Range {
			waiting = true
			break
		}
		if time.Since(start) > patience {
			r.fail(errors.New("the backlog was not worked off"))
		}
	}
	if err := r.failure(); err != nil {
		return err
	}
	f.set("backlogSeconds", time.Since(start).Seconds())
	f.set("backlogMemoryEarlyMB", sizes[len(sizes)/10])
	f.set("backlogMemoryMiddleMB", sizes[len(sizes)/2])
	f.set("backlogMemoryLateMB", sizes[len(sizes)*9/10])
	f.set("backlogMemoryPeakMB", r.memory("VmHWM"))
	return r.failure()
}
