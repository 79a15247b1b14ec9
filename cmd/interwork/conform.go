package main

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"slices"
	"syscall"
	"time"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/cmd/interwork/internal/conform"
	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/fuzz"
)

const conformHelp = `Usage: interwork conform -p PROTOCOL [-junit FILE] -- COMMAND [ARGUMENT]...

Runs a parser in any language through a fixed suite: the golden vectors, every
message and IE at its boundaries, and damaged messages. Prints the failures by
their likely cause, and last "N passed, N failed, N skipped".

COMMAND gets one line of hex for each case, and answers with one line of JSON:

  value   Any part of the message's JSON form, as decode prints it.
  hex     The message encoded again, if the parser has an encoder.
  error   The parser refuses the message. With value too, it reports a fault
          and goes on.
  skip    true for a message that the parser does not claim to know.

  -p PROTOCOL     ngap, s1ap, gtpv2, pfcp or gtpu.
  -junit FILE     Write every case's result there too, as JUnit XML.
  -m MESSAGE      Run only the cases of this message. May be repeated.
  -whole          Fail a value that leaves a member out.
  -all            Print every cause, and cut no line short.
  -timeout TIME   How long an answer may take. The default is 3s.
  -patience TIME  How much time may go on crashes, hangs and rubbish before
                  the rest is skipped. The default is 35s.

Examples:
  interwork conform -p gtpv2 -- interwork decode -p gtpv2
  interwork conform -p gtpu -junit report.xml -- python3 examples/conform/python/adapter.py
`

// conformance is one run of the command.
type conformance struct {
	*console
	protocol capture.Protocol
	program  conform.Program
	judge    conform.Judge
	messages []string
	junit    string
	all      bool
}

func runConform(c *console, args []string) error {
	r := &conformance{console: c}
	if err := r.parse(args); err != nil {
		return err
	}
	// The file is made first, so that a wrong name does not cost a whole run.
	var junit *os.File
	if r.junit != "" {
		var err error
		if junit, err = os.Create(r.junit); err != nil {
			c.fail("%v", err)
			return nil
		}
	}
	began := time.Now()
	results := r.run()
	if junit != nil {
		if err := errors.Join(conform.WriteJUnit(junit, r.judge.Protocol, results, time.Since(began)), junit.Close()); err != nil {
			c.fail("%v", err)
		}
	}
	totals := conform.Total(results)
	if totals.Passed+totals.Failed == 0 {
		c.warn("no case was judged")
	}
	c.failed = c.failed || totals.Failed > 0
	c.print(conform.Report(results, r.all))
	return nil
}

func (r *conformance) parse(args []string) (err error) {
	flags := flagsWithProtocol(&r.protocol)
	flags.StringVar(&r.junit, "junit", "", "")
	flags.BoolVar(&r.all, "all", false, "")
	flags.BoolVar(&r.judge.Whole, "whole", false, "")
	flags.DurationVar(&r.program.Timeout, "timeout", 3*time.Second, "")
	flags.DurationVar(&r.program.Patience, "patience", 35*time.Second, "")
	flags.Func("m", "", func(name string) error {
		r.messages = append(r.messages, name)
		return nil
	})
	// What follows COMMAND is its own, with or without a "--" before it.
	flags.SetOutput(io.Discard)
	if err := flags.Parse(args); err != nil {
		return err
	}
	r.program.Command, r.judge.Protocol = flags.Args(), fuzz.Protocol(r.protocol)
	switch {
	case r.protocol == "":
		return errors.New("conform needs -p")
	case len(r.program.Command) == 0:
		return errors.New("conform needs a command to run, after --")
	case r.program.Timeout <= 0 || r.program.Patience <= 0:
		return errors.New("-timeout and -patience must be above zero")
	}
	if r.messages, err = findMessages(r.judge.Protocol, r.messages); err != nil {
		return err
	}
	r.judge.Decode = func(b []byte) (codec.Message, error) {
		first := readAs(r.protocol, b).messages[0]
		return first.message, first.err
	}
	_, err = exec.LookPath(r.program.Command[0])
	return err
}

func (r *conformance) run() []conform.Result {
	status := newStatusLine(r.console)
	status.show("making the cases")
	cases, err := fuzz.Suite(r.judge.Protocol)
	cases = slices.DeleteFunc(cases, func(c fuzz.Case) bool { return !slices.Contains(r.messages, c.Message.MessageName()) })

	// The program has a process group of its own, so an interrupt reaches it only through us.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	defer stop()
	judged, failed := 0, 0
	err = errors.Join(err, r.program.Run(ctx, cases, func(reply conform.Reply) {
		r.judge.Add(cases[judged], reply)
		judged, failed = r.judge.Progress()
		status.show("%d of %d cases, %d failed", judged, len(cases), failed)
	}))
	status.clear()
	switch {
	case err != nil:
		r.fail("%v", err)
	case ctx.Err() != nil:
		r.fail("interrupted after %d of %d cases", judged, len(cases))
	case judged < len(cases):
		r.fail("stopped after %d of %d cases, as %v went on crashes, hangs and rubbish; -patience allows more", judged, len(cases), r.program.Patience)
	}
	return r.judge.Results(cases)
}

// statusLine is a line of standard error that is written over, if that is a terminal.
type statusLine struct {
	out   io.Writer
	shown time.Time
}

const eraseLine = "\r\x1b[K"

func newStatusLine(c *console) *statusLine {
	isTerminal := c.terminal
	if file, ok := c.stderr.(*os.File); ok {
		info, err := file.Stat()
		isTerminal = err == nil && info.Mode()&os.ModeCharDevice != 0
	}
	if !isTerminal {
		return &statusLine{out: io.Discard}
	}
	return &statusLine{out: c.stderr}
}

func (s *statusLine) show(format string, args ...any) {
	const interval = 100 * time.Millisecond
	if time.Since(s.shown) >= interval {
		s.shown = time.Now()
		_, _ = fmt.Fprintf(s.out, eraseLine+format, args...)
	}
}

func (s *statusLine) clear() { _, _ = io.WriteString(s.out, eraseLine) }
