package main

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"time"

	"github.com/shopspring/decimal"
	"golang.org/x/sync/errgroup"

	"devolve/adapters/sandbox"
	"devolve/adapters/sandbox/btgsim"
)

// measureOpenCases takes the steady load's figures with no case, and again beside 10,000 reports, half of whose blocks are short.
// Cases are polled every minute, so that polls and sweeps both run as fast as they are allowed to.
func measureOpenCases(r *rig, f figures) error {
	r.Info.Env["MED_SWEEP_INTERVAL"], r.Info.Env["MED_POLL_INTERVAL"] = "30s", "1m"
	if err := r.serve("all"); err != nil {
		return err
	}
	measure := func(name string) {
		cpu, saves := r.cpuSeconds(), r.saves()
		time.Sleep(r.length)
		f.set("idleCPUPercent"+name, 100*(r.cpuSeconds()-cpu)/r.length.Seconds())
		f.set("idleSavesPerSecond"+name, (r.saves()-saves)/r.length.Seconds())
		steady := r.steady((*rig).refund)
		f.set("acceptP99Ms"+name, milliseconds(percentile(steady.accept, 99)))
		f.set("webhookP99Ms"+name, milliseconds(percentile(steady.whole, 99)))
		f.set("settledPerSecond"+name, r.flatOut((*rig).refund))
	}
	measure("NoCases")
	if err := r.openCases(); err != nil {
		return err
	}
	for r.failure() == nil && r.count("SELECT count(*) FROM operations WHERE due_at < now() - interval '2 seconds'") > 0 {
		time.Sleep(time.Second)
	}
	time.Sleep(time.Minute) // The last case has had its first poll.
	f.set("openCases", r.count("SELECT count(*) FROM operations WHERE kind = 'infraction_report' AND status = 'acknowledged'"))
	measure("10kCases")
	return r.failure()
}

func (r *rig) openCases() error {
	const suspects, casesEach = 2000, 5
	var all errgroup.Group
	all.SetLimit(32)
	for n := range suspects {
		all.Go(func() error {
			account, err := r.OpenAccount(r.ctx, 0, 0)
			credits := make([]sandbox.Credit, casesEach)
			for i := 0; i < casesEach && err == nil; i++ {
				credits[i], err = r.Pay(r.ctx, btgsim.Incoming{Amount: 100_00, Payee: account.Party()}, 1)
			}
			if err == nil && n%2 == 0 {
				err = r.Book.Adjust(string(account.ID), decimal.NewFromInt(-100*casesEach))
			}
			for i := 0; i < casesEach && err == nil; i++ {
				var event btgsim.Event
				if _, event, err = r.BTG.Contest(btgsim.Contest{EndToEndID: credits[i].EndToEndID}); err == nil {
					_, err = r.BTG.Deliver(r.ctx, event, 1)
				}
			}
			return err
		})
	}
	return all.Wait()
}

func (r *rig) saves() float64 { return r.count("SELECT sum(version) FROM operations") }

func (r *rig) count(query string) (n float64) {
	r.fail(r.ask(query, &n))
	return n
}

// cpuSeconds is all that the service has used so far.
func (r *rig) cpuSeconds() (seconds float64) {
	const userTicks, systemTicks, ticksPerSecond = 13, 14, 100
	stat, err := os.ReadFile(fmt.Sprintf("/proc/%d/stat", r.server.PID()))
	if r.fail(err); err != nil {
		return 0
	}
	for _, field := range strings.Fields(string(stat))[userTicks : systemTicks+1] {
		ticks, err := strconv.ParseFloat(field, 64)
		r.fail(err)
		seconds += ticks / ticksPerSecond
	}
	return seconds
}
