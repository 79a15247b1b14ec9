package conform

import (
	"bufio"
	"bytes"
	"encoding/hex"
	"errors"
	"os"
	"os/exec"
	"sync"
	"time"

	"github.com/interwork/interwork/fuzz"
)

// longestLine is far above the answer to any case, and bounds the memory that a program can make us use.
const longestLine = 4 << 20

// process is one start of the program under test.
type process struct {
	cmd            *exec.Cmd
	stdin, stdout  *os.File
	requests       chan []fuzz.Case
	inputHasEnded  bool
	stderr         tail
	stopped, ended chan struct{}
	// lines gives those that are not blank, and is closed at the end of the output.
	lines chan []byte
	// answered counts the lines that were taken as answers.
	answered int
}

func startProcess(command []string) (*process, error) {
	p := &process{
		cmd:      exec.Command(command[0], command[1:]...),
		requests: make(chan []fuzz.Case, 1), lines: make(chan []byte),
		stopped: make(chan struct{}), ended: make(chan struct{}),
	}
	// With pipes of our own, waiting for the program does not close them under the reader.
	theirInput, stdin, err := os.Pipe()
	if err != nil {
		return nil, err
	}
	defer theirInput.Close()
	stdout, theirOutput, err := os.Pipe()
	if err != nil {
		return nil, errors.Join(err, stdin.Close())
	}
	defer theirOutput.Close()
	p.stdin, p.stdout = stdin, stdout
	p.cmd.Stdin, p.cmd.Stdout, p.cmd.Stderr = theirInput, theirOutput, &p.stderr
	p.cmd.WaitDelay = 100 * time.Millisecond // for a child of its own that keeps standard error open
	isolate(p.cmd)
	if err := p.cmd.Start(); err != nil {
		return nil, errors.Join(err, stdin.Close(), stdout.Close())
	}
	go p.write()
	go p.read()
	go func() {
		_ = p.cmd.Wait() // ending has the status
		close(p.ended)
	}()
	return p, nil
}

// send returns at once, even if the program does not read. It reports false if
// the program has yet to read what it was sent before.
func (p *process) send(cases []fuzz.Case) bool {
	select {
	case p.requests <- cases:
		return true
	default:
		return false
	}
}

// endInput closes standard input, once all that was sent has been written.
func (p *process) endInput() {
	if !p.inputHasEnded {
		p.inputHasEnded = true
		close(p.requests)
	}
}

func (p *process) write() {
	defer p.stdin.Close()
	w := bufio.NewWriter(p.stdin)
	for cases := range p.requests {
		for _, c := range cases {
			_, _ = w.Write(append(hex.AppendEncode(w.AvailableBuffer(), c.Bytes), '\n'))
		}
		_ = w.Flush() // a program that has ended shows as the end of its output
	}
}

func (p *process) read() {
	defer close(p.lines)
	scanner := bufio.NewScanner(p.stdout)
	scanner.Buffer(nil, longestLine)
	pass := func(line []byte) bool {
		select {
		case p.lines <- line:
			return true
		case <-p.stopped:
			return false
		}
	}
	for scanner.Scan() {
		if line := bytes.TrimSpace(scanner.Bytes()); len(line) > 0 && !pass(bytes.Clone(line)) {
			return
		}
	}
	if errors.Is(scanner.Err(), bufio.ErrTooLong) {
		pass([]byte("(a line of more than 4 MiB)"))
	}
}

// hasEnded waits for so long for the program to end by itself.
func (p *process) hasEnded(wait time.Duration) bool {
	select {
	case <-p.ended:
		return true
	case <-time.After(wait):
		return false
	}
}

// ending says how a program whose output is at its end has ended, and what it last complained of.
func (p *process) ending() (status, complaint string) {
	if !p.hasEnded(time.Second) {
		return "it closed its output", p.stderr.summary()
	}
	return p.cmd.ProcessState.String(), p.stderr.summary()
}

// stop ends the program and all that it started.
func (p *process) stop() {
	p.endInput()
	close(p.stopped)
	kill(p.cmd)
	_ = p.stdin.Close() // frees a write that waits
	_ = p.stdout.Close()
	<-p.ended
}

// tail keeps the last octets that were written to it.
type tail struct {
	mu   sync.Mutex
	text []byte
}

func (t *tail) Write(b []byte) (int, error) {
	const kept = 16 << 10
	t.mu.Lock()
	defer t.mu.Unlock()
	t.text = append(t.text, b...)
	if len(t.text) > 2*kept {
		t.text = bytes.Clone(t.text[len(t.text)-kept:])
	}
	return len(b), nil
}

// summary returns the line that best says what went wrong. Go, Rust and the
// sanitizers write that before their stacks, and Python after.
func (t *tail) summary() string {
	t.mu.Lock()
	defer t.mu.Unlock()
	var last []byte
	for line := range bytes.Lines(t.text) {
		if line = bytes.TrimSpace(line); len(line) > 0 {
			last = line
		}
		for _, marker := range []string{"panic: ", "fatal error: ", "panicked at ", "SUMMARY: ", "Exception in thread "} {
			if bytes.Contains(line, []byte(marker)) {
				return string(line)
			}
		}
	}
	return string(last)
}
