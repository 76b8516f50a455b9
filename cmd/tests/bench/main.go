// Command bench measures whole payments against a real `devolve serve`, on a private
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

	"devolve/adapters/sandbox/stores"
)

// figures is the last line of the output.
type figures map[string]float64

func (f figures) set(name string, value float64) {
	f[name] = math.Round(value*100) / 100
	fmt.Printf("%-36s %10.2f\n", name, value)
}

// phase measures on a rig of its own.
type phase func(*rig, figures) error

var (
	binary  = flag.String("binary", "bin/devolve", "the service to measure")
	against = flag.String("against", "", "another build, to run turn about with it")
	rounds  = flag.Int("rounds", 3, "how many turns each build gets at each throughput")
	only    = flag.String("only", "", "measure only one of: refunds, cashIns, cashouts, latency, contention, standby")
	full    = flag.Bool("full", false, "also measure a backlog of 100,000 jobs, and 1,000,000 stored refunds")
	cases   = flag.Bool("cases", false, "measure only what 10,000 open MED cases cost")
	books   = flag.Bool("books", false, "measure only importing 1,000,000 rows and reconciling 100,000 operations")
	length  = flag.Duration("for", 15*time.Second, "the length of each measurement")
)

func main() {
	flag.Parse()
	if err := run(); err != nil {
		log.Fatal(err)
	}
}

func run() (err error) {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	s, results := site{ctx: ctx, length: *length}, figures{}
	if s.cluster, err = stores.StartPostgres(ctx, "fsync=on", "shared_buffers=2GB", "max_wal_size=8GB"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, s.cluster.Close()) }()
	var phases []phase
	switch {
	case *cases:
		phases = []phase{measureOpenCases}
	case *books:
		phases = []phase{measureImport("import100k", 100_000), measureImport("import1M", 1_000_000), measureReconciliation}
	case *full:
		phases = []phase{measureBacklog, measureGrowth}
	}
	for _, measure := range phases {
		if err := s.on(*binary, false, func(r *rig) error { return measure(r, results) }); err != nil {
			return err
		}
	}
	if !*cases && !*books {
		if err := s.measureSpeed(results); err != nil {
			return err
		}
	}
	return json.NewEncoder(os.Stdout).Encode(results)
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1000 }
