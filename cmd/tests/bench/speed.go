package main

import (
	"errors"
	"fmt"
	"maps"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"devolve/cmd/internal/testbed"
)

// trial is one measurement, which any build can be put through.
type trial struct {
	name    string
	repeats bool
	measure func(*rig) map[string]float64
}

func throughput(name string, pay payment) func(*rig) map[string]float64 {
	return func(r *rig) map[string]float64 { return map[string]float64{name: r.flatOut(pay)} }
}

// The standby comes last, since the server cannot do without it afterwards.
var trials = []trial{
	{"refunds", true, measureRefunds},
	{"cashIns", true, throughput("cashInsPerSecond", (*rig).cashIn)},
	{"cashouts", false, throughput("cashoutsPerSecond", (*rig).cashout)},
	{"latency", false, measureLatency},
	{"contention", false, measureContention},
	{"standby", false, throughput("settledPerSecondWithStandby", (*rig).refund)},
}

func (s site) measureSpeed(f figures) error {
	if *only != "" && !slices.ContainsFunc(trials, func(t trial) bool { return t.name == *only }) {
		return fmt.Errorf("there is no measurement %q", *only)
	}
	if *only == "" {
		inserts, err := s.baseline()
		if err != nil {
			return err
		}
		f.set("insertsPerSecond", inserts)
	}
	for _, t := range trials {
		if *only != "" && *only != t.name {
			continue
		}
		if t.name == "standby" {
			standby, err := s.cluster.StartStandby(s.ctx)
			if err != nil {
				return err
			}
			defer standby.Close()
		}
		if err := s.turnAbout(t, f); err != nil {
			return err
		}
	}
	if *only == "" {
		f.set("insertsPerRefund", f["insertsPerSecond"]/f["settledPerSecond"])
	}
	return nil
}

// turnAbout gives each build a new world and database for each turn, and reports the medians.
func (s site) turnAbout(t trial, f figures) error {
	builds, turns := []string{*binary}, 1
	if *against != "" {
		if builds = append(builds, *against); t.repeats {
			turns = *rounds
		}
	}
	samples := []map[string][]float64{{}, {}}
	for turn := range turns {
		for i := range builds {
			side := (i + turn) % len(builds) // Neither always goes first.
			err := s.on(builds[side], true, func(r *rig) error {
				for name, value := range t.measure(r) {
					samples[side][name] = append(samples[side][name], value)
				}
				return nil
			})
			if err != nil {
				return fmt.Errorf("%s, on %s: %w", t.name, builds[side], err)
			}
		}
	}
	for _, name := range slices.Sorted(maps.Keys(samples[0])) {
		ours, theirs := samples[0][name], samples[1][name]
		f.set(name, median(ours))
		if len(theirs) > 0 {
			f.set(name+"Against", median(theirs))
		}
		if len(theirs) > 0 && median(theirs) > 0 {
			f.set(name+"Ratio", median(ours)/median(theirs))
		}
		if turns > 1 {
			fmt.Fprintf(os.Stderr, "  its turns: %.1f against %.1f\n", ours, theirs)
		}
	}
	return nil
}

func median(values []float64) float64 { return slices.Sorted(slices.Values(values))[len(values)/2] }

func measureRefunds(r *rig) map[string]float64 {
	const written = "SELECT pg_current_wal_insert_lsn() - '0/0'"
	before := r.count(written)
	settled := r.flatOut((*rig).refund)
	return map[string]float64{"settledPerSecond": settled, "walKBPerRefund": (r.count(written) - before) / 1000 / float64(r.sent.Load()), "peakMemoryMB": r.memory("VmHWM")}
}

func measureLatency(r *rig) map[string]float64 {
	const remoteDelay = 200 * time.Millisecond
	refunds, cashIns := r.steady((*rig).refund), r.steady((*rig).cashIn)
	r.MidazServer.SetDelay(remoteDelay)
	r.BTGServer.SetDelay(remoteDelay)
	slow := r.steady((*rig).refund)
	return map[string]float64{
		"acceptP99Ms": milliseconds(percentile(refunds.accept, 99)), "webhookP99Ms": milliseconds(percentile(refunds.whole, 99)),
		"approvalP99Ms":               milliseconds(percentile(cashIns.accept, 99)),
		"slowRemotesSettledPerSecond": slow.perSecond, "slowRemotesWebhookP99Ms": milliseconds(percentile(slow.whole, 99)),
		"slowRemotesPeakMemoryMB": r.memory("VmHWM"),
	}
}

// measureContention asks for 256 refunds of one Pix at once, of which it covers 200.
func measureContention(r *rig) map[string]float64 {
	const refunds = 256
	var answers [600]atomic.Int32
	var clients sync.WaitGroup
	start := time.Now()
	for n := range refunds {
		clients.Go(func() {
			reply, err := r.targets[0].api.With("X-Idempotency", strconv.Itoa(n)).Do(r.ctx, http.MethodPost, r.targets[0].path, testbed.JSON{"amount": "5000.00"})
			r.fail(err)
			answers[reply.Status].Add(1)
		})
	}
	clients.Wait()
	accepted, refused := float64(answers[http.StatusCreated].Load()), float64(answers[http.StatusUnprocessableEntity].Load())
	return map[string]float64{"onePixAccepted": accepted, "onePixTurnedAway": refunds - accepted - refused, "onePixSeconds": time.Since(start).Seconds()}
}

// baseline is what this PostgreSQL does with no logic at all.
func (s site) baseline() (insertsPerSecond float64, err error) {
	if err := s.cluster.Exec(s.ctx, "CREATE TABLE baseline (id bigserial PRIMARY KEY, payload text NOT NULL)"); err != nil {
		return 0, err
	}
	pgbench := exec.CommandContext(s.ctx, filepath.Join(s.cluster.Binaries, "pgbench"), "--no-vacuum", "--client=32", "--jobs=2", "--protocol=prepared",
		fmt.Sprint("--time=", int(s.length.Seconds())), "--file=-", s.cluster.URL("postgres"))
	pgbench.Stdin = strings.NewReader("INSERT INTO baseline (payload) VALUES (repeat('x', 500));")
	output, err := pgbench.CombinedOutput()
	tps := regexp.MustCompile(`tps = ([\d.]+)`).FindSubmatch(output)
	if err != nil || tps == nil {
		return 0, errors.Join(fmt.Errorf("pgbench: %s", output), err)
	}
	insertsPerSecond, err = strconv.ParseFloat(string(tps[1]), 64)
	return insertsPerSecond, errors.Join(err, s.cluster.Exec(s.ctx, "DROP TABLE baseline"))
}
