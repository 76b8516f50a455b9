// Command devolve is an open Pix refund service for indirect participants.
package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"syscall"
	"time"

	"github.com/alecthomas/kong"
)

// version is set by the Makefile.
var version = "dev"

type commands struct {
	Serve     serveCommand     `cmd:"" help:"Run the API and the workers."`
	Check     checkCommand     `cmd:"" help:"Check that PostgreSQL, Redis, Midaz, BTG and the settings are as Devolve needs them."`
	Migrate   migrateCommand   `cmd:"" help:"Bring the database schema up to date."`
	Client    clientCommands   `cmd:"" help:"Manage API credentials."`
	Reconcile reconcileCommand `cmd:"" help:"Compare our records with Midaz and BTG."`
	Import    importCommands   `cmd:"" help:"Take in the keys and the recent Pix of the system that you leave."`
	Sandbox   sandboxCommand   `cmd:"" help:"Run the whole system on loopback, with a simulated BTG and Midaz."`
	Demo      demoCommand      `cmd:"" help:"Show refunds, unblock, an intra-PSP transfer and a fraud case in a throwaway sandbox."`
	Version   versionCommand   `cmd:"" help:"Print the version."`
}

// exitError is a failure with an exit code of its own.
type exitError struct {
	code int
	error
}

// stopLimit is how long a command has to end by itself after a signal, whatever hangs. What is cut short is taken up again as after a crash.
func stopLimit(command string) time.Duration {
	switch command {
	case "serve", "sandbox", "demo": // They have requests and steps to finish.
		return 28 * time.Second
	}
	// The others need only a moment, unless they wait on what no context ends: a pipe, or a statement that must not be cancelled.
	return 2 * time.Second
}

func main() { os.Exit(run()) }

func run() int {
	if len(os.Args) == 1 {
		os.Args = append(os.Args, "--help")
	}
	command := kong.Parse(&commands{},
		kong.Name("devolve"), kong.Description("Receives, refunds and sends Pix through BTG Pactual, with balances in Midaz. Try `devolve demo`."),
		kong.ShortUsageOnError(), kong.ConfigureHelp(kong.HelpOptions{Compact: true}),
	)
	stoppers := []os.Signal{os.Interrupt, syscall.SIGTERM}
	if command.Command() != "serve" { // The others end with their terminal.
		stoppers = append(stoppers, syscall.SIGHUP)
	}
	ctx, stop := signal.NotifyContext(context.Background(), stoppers...)
	defer stop()
	defer context.AfterFunc(ctx, func() {
		stop() // A second signal ends the process at once.
		time.Sleep(stopLimit(command.Command()))
		fmt.Fprintln(os.Stderr, "devolve: gave up waiting for what was under way")
		if command.Command() == "reconcile" {
			os.Exit(exitUnfinished)
		}
		os.Exit(1)
	})()
	command.BindTo(ctx, (*context.Context)(nil))
	err := command.Run()
	if err == nil {
		return 0
	}
	fmt.Fprintln(os.Stderr, "devolve:", err)
	if failure, ok := errors.AsType[exitError](err); ok {
		return failure.code
	}
	return 1
}

type versionCommand struct{}

func (versionCommand) Run() error {
	_, err := fmt.Println("devolve", version, runtime.Version(), runtime.GOOS+"/"+runtime.GOARCH)
	return err
}
