// Command bench measures whole refunds against a real `devolve serve`, on a private
// PostgreSQL with fsync on. docs/performance.md has the method. It needs Linux and pgbench.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"flag"
	"fmt"
	"log"
	"math"
	"os"
	"os/signal"
	"syscall"
	"time"
)

// figures is the last line of the output.
type figures map[string]float64

func (f figures) set(name string, value float64) {
	f[name] = math.Round(value*100) / 100
	fmt.Printf("%-36s %10.2f\n", name, value)
}

func main() {
	binary := flag.String("binary", "bin/devolve", "the service to measure")
	full := flag.Bool("full", false, "also measure a backlog of 100,000 jobs, and 1,000,000 stored refunds (about 10 minutes)")
	cases := flag.Bool("cases", false, "measure only what 10,000 open MED cases cost (about 7 minutes)")
	books := flag.Bool("books", false, "measure only importing 1,000,000 rows and reconciling 100,000 operations (about 10 minutes)")
	length := flag.Duration("for", 15*time.Second, "the length of each measurement")
	flag.Parse()
	phases := []phase{measureSpeed}
	switch {
	case *cases:
		phases = []phase{measureOpenCases}
	case *books:
		phases = []phase{measureImport("import100k", 100_000), measureImport("import1M", 1_000_000), measureReconciliation}
	case *full:
		phases = append(phases, measureBacklog, measureGrowth)
	}
	if err := run(*binary, phases, *length); err != nil {
		log.Fatal(err)
	}
}

// phase measures on a rig of its own.
type phase func(*rig, figures) error

func run(binary string, phases []phase, length time.Duration) error {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	results := figures{}
	for _, measure := range phases {
		r, err := newRig(ctx, binary, length)
		if err != nil {
			return err
		}
		if err := errors.Join(measure(r, results), r.Close()); err != nil {
			return err
		}
	}
	return json.NewEncoder(os.Stdout).Encode(results)
}

func measureSpeed(r *rig, f figures) error {
	const rate, remoteDelay = 100, 200 * time.Millisecond
	inserts, err := r.baseline()
	if err != nil {
		return err
	}
	f.set("insertsPerSecond", inserts)
	settled := r.flatOut()
	f.set("settledPerSecond", settled)
	f.set("insertsPerRefund", inserts/settled)

	steady := r.steady(rate)
	f.set("acceptP99Ms", milliseconds(percentile(steady.accept, 99)))
	f.set("webhookP99Ms", milliseconds(percentile(steady.whole, 99)))

	r.MidazServer.SetDelay(remoteDelay)
	r.BTGServer.SetDelay(remoteDelay)
	slow := r.steady(rate)
	f.set("slowRemotesSettledPerSecond", slow.perSecond)
	f.set("slowRemotesWebhookP99Ms", milliseconds(percentile(slow.whole, 99)))
	f.set("peakMemoryMB", r.memory("VmHWM"))
	return r.failure()
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }
