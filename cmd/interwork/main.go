// Interwork decodes and encodes NGAP, S1AP, GTPv2-C, PFCP and GTP-U messages,
// draws and checks captures, tests other parsers, plays an N26 peer, and maps between GUTI and 5G-GUTI.
//
// Usage:
//
//	interwork decode [-p ngap|s1ap|gtpv2|pfcp|gtpu] [-log] [HEX | FILE]...
//	interwork encode [FILE]...
//	interwork flow [-ue IDENTITY] [-name ADDRESS=NAME]... [-p PROTOCOL] [-mermaid] [FILE]...
//	interwork check [-json] [-q] [FILE]...
//	interwork fuzz -p PROTOCOL [-n COUNT] [-seed N] [-corpus DIR] [MESSAGE]...
//	interwork conform -p PROTOCOL [-junit FILE] -- COMMAND [ARGUMENT]...
//	interwork peer mme|amf [-listen ADDRESS:PORT] [-peer ADDRESS:PORT] [-out FILE]
//	interwork guti IDENTITY...
//	interwork version
//
// Each command has examples under -h, and docs/command.md is the manual.
package main

import (
	"bufio"
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"runtime"
	"runtime/debug"

	"github.com/interwork/interwork/cmd/interwork/internal/input"
	"github.com/interwork/interwork/cmd/interwork/internal/plain"
)

const (
	exitOK     = 0
	exitFailed = 1
	exitUsage  = 2
)

func main() {
	info, err := os.Stdout.Stat()
	terminal := err == nil && info.Mode()&os.ModeCharDevice != 0
	os.Exit(run(os.Args[1:], os.Stdin, os.Stdout, os.Stderr, terminal))
}

// console is a command's view of the world outside.
type console struct {
	stdin    io.Reader
	stdout   *bufio.Writer
	stderr   io.Writer
	terminal bool
	failed   bool
	messages int64
	bad      int64 // messages whose error is in the output
	// unpacked has the temporary copy of each member of an archive, by its name.
	unpacked map[string]string
}

// command runs with the arguments after its name. An error is wrong usage:
// any other failure is reported to the console, and the command goes on.
type command func(c *console, args []string) error

func findCommand(name string) (do command, help string, ok bool) {
	switch name {
	case "decode":
		return decode, decodeHelp, true
	case "encode":
		return encode, encodeHelp, true
	case "flow":
		return flow, flowHelp, true
	case "check":
		return runCheck, checkHelp, true
	case "fuzz":
		return runFuzz, fuzzHelp, true
	case "conform":
		return runConform, conformHelp, true
	case "peer":
		return runPeer, peerHelp, true
	case "guti":
		return guti, gutiHelp, true
	case "version", "-version", "--version":
		return version, versionHelp, true
	case "help", "-h", "-help", "--help":
		return showHelp, mainHelp, true
	}
	return nil, "", false
}

func run(args []string, stdin io.Reader, stdout, stderr io.Writer, terminal bool) int {
	c := &console{stdin: stdin, stdout: bufio.NewWriterSize(stdout, 64<<10), stderr: stderr, terminal: terminal}
	if len(args) == 0 {
		_, _ = io.WriteString(stderr, mainHelp)
		return exitUsage
	}
	defer c.removeUnpacked()
	do, help, ok := findCommand(args[0])
	if !ok {
		c.warn("unknown command %q; see interwork -h", args[0])
		return exitUsage
	}
	if err := do(c, args[1:]); errors.Is(err, flag.ErrHelp) {
		c.print(help)
	} else if err != nil {
		c.warn("%v; see interwork %s -h", err, args[0])
		return exitUsage
	}
	if c.bad > 0 && c.messages > 1 {
		c.warn("errors in %d of %d messages", c.bad, c.messages)
	}
	if err := c.stdout.Flush(); err != nil {
		c.fail("%v", err)
	}
	if c.failed || c.bad > 0 {
		return exitFailed
	}
	return exitOK
}

func showHelp(c *console, args []string) error {
	if len(args) == 0 {
		return flag.ErrHelp
	}
	_, help, ok := findCommand(args[0])
	if !ok {
		return fmt.Errorf("unknown command %q", args[0])
	}
	c.print(help)
	return nil
}

func version(c *console, args []string) error {
	args, err := parseFlags(new(flag.FlagSet), args)
	if err != nil {
		return err
	}
	if len(args) > 0 {
		return errors.New("version takes no arguments")
	}
	module := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		module = info.Main.Version
	}
	c.print(fmt.Sprintf("interwork %s %s %s/%s\n", module, runtime.Version(), runtime.GOOS, runtime.GOARCH))
	return nil
}

// parseFlags returns the operands. Flags may come after them too, up to a "--".
func parseFlags(flags *flag.FlagSet, args []string) (operands []string, err error) {
	flags.SetOutput(io.Discard)
	for {
		if err := flags.Parse(args); err != nil {
			return nil, err
		}
		rest := flags.Args()
		if used := len(args) - len(rest); len(rest) == 0 || used > 0 && args[used-1] == "--" {
			return append(operands, rest...), nil
		}
		operands, args = append(operands, rest[0]), rest[1:]
	}
}

// print leaves a write error in stdout, where run finds it.
func (c *console) print(text string) { _, _ = c.stdout.WriteString(text) }

// writable reports whether there is any point in making more output.
func (c *console) writable() bool {
	_, err := c.stdout.Write(nil)
	return err == nil
}

// warn writes a line to standard error, in its place among the output.
func (c *console) warn(format string, args ...any) {
	_ = c.stdout.Flush()
	_, _ = fmt.Fprintln(c.stderr, "interwork:", plain.Text(fmt.Sprintf(format, args...)))
}

func (c *console) fail(format string, args ...any) {
	c.failed = true
	c.warn(format, args...)
}

func (c *console) count(bad bool) {
	if c.messages++; bad {
		c.bad++
	}
}

// read gives f the named file, or standard input for "-", and reports what goes wrong.
func (c *console) read(path string, f func(name string, r *bufio.Reader) error) {
	name, source := "standard input", c.stdin
	if path != "-" {
		file, err := os.Open(cmp.Or(c.unpacked[path], path))
		if err != nil {
			c.fail("%v", err)
			return
		}
		defer file.Close()
		name, source = path, file
	}
	before := c.messages
	r, err := input.Open(flushingReader{source, c.stdout})
	if err == nil {
		err = f(name, r)
	}
	if err != nil {
		c.fail("%s: %v", name, err)
	} else if c.messages == before {
		c.warn("%s: no messages", name)
	}
}

// flushingReader lets out what has been written before it waits for more
// input, so that a live capture or a person typing is answered at once.
type flushingReader struct {
	r      io.Reader
	output *bufio.Writer
}

func (f flushingReader) Read(p []byte) (int, error) {
	_ = f.output.Flush() // the writer keeps its error
	return f.r.Read(p)
}

func orStandardInput(operands []string) []string {
	if len(operands) == 0 {
		return []string{"-"}
	}
	return operands
}
