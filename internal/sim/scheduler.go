package sim

import (
	"container/heap"
	"fmt"
	"iter"
	"runtime/debug"
	"time"
)

// A scheduler runs events in the order of a simulated clock, one at a time.
type scheduler struct {
	now    time.Duration
	queue  eventQueue
	serial uint64
	// pressing counts the events in the queue that are not nodes' timers.
	pressing int

	running *task
	tasks   []*task
	spare   []*task

	// awaited counts what has been started outside the simulation, and will be posted.
	awaited int
	posted  chan func()
}

type eventKind uint8

const (
	delivery eventKind = iota
	deadline           // of an answer
	timer              // of a node
)

type event struct {
	at     time.Duration
	serial uint64
	kind   eventKind
	run    func() // nil once it has run or been cancelled
}

func (s *scheduler) schedule(kind eventKind, after time.Duration, run func()) *event {
	s.serial++
	e := &event{at: s.now + after, serial: s.serial, kind: kind, run: run}
	if kind != timer {
		s.pressing++
	}
	heap.Push(&s.queue, e)
	return e
}

// cancel takes back an event, which may be nil, and reports whether it was still to come.
func (s *scheduler) cancel(e *event) bool {
	if e == nil || e.run == nil {
		return false
	}
	e.run = nil
	if e.kind != timer {
		s.pressing--
	}
	return true
}

// step runs the next event, and reports whether there was one. Nodes' timers count only
// if withTimers is set, or if they come before something else.
func (s *scheduler) step(withTimers bool) bool {
	for len(s.queue) > 0 && s.queue[0].run == nil {
		heap.Pop(&s.queue)
	}
	// The simulated clock stands still while something real is on its way.
	if s.awaited > 0 && (len(s.queue) == 0 || s.queue[0].kind != delivery) {
		(<-s.posted)()
		return true
	}
	if len(s.queue) == 0 || s.pressing == 0 && !withTimers {
		return false
	}
	next := s.queue[0]
	run := next.run
	s.cancel(next)
	s.now = next.at
	run()
	return true
}

type eventQueue []*event

func (q eventQueue) Len() int      { return len(q) }
func (q eventQueue) Swap(i, j int) { q[i], q[j] = q[j], q[i] }
func (q *eventQueue) Push(e any)   { *q = append(*q, e.(*event)) }

func (q eventQueue) Less(i, j int) bool {
	if q[i].at != q[j].at {
		return q[i].at < q[j].at
	}
	return q[i].serial < q[j].serial
}

func (q *eventQueue) Pop() any {
	last := (*q)[len(*q)-1]
	*q = (*q)[:len(*q)-1]
	return last
}

// A task is a coroutine. It is used again once its work is done, so as to keep its stack.
type task struct {
	work   func()
	resume func() (struct{}, bool)
	stop   func()
	yield  func(struct{}) bool
}

// stopped unwinds a task that is still waiting when its world is closed.
type stopped struct{}

// start runs work in a task, until it first waits.
func (s *scheduler) start(work func()) {
	if len(s.spare) == 0 {
		s.spare = append(s.spare, s.newTask())
	}
	t := s.spare[len(s.spare)-1]
	s.spare = s.spare[:len(s.spare)-1]
	t.work = work
	s.switchTo(t)
}

func (s *scheduler) newTask() *task {
	t := &task{}
	t.resume, t.stop = iter.Pull(func(yield func(struct{}) bool) {
		defer func() {
			if cause := recover(); cause != nil && cause != (stopped{}) {
				panic(withStack(cause))
			}
		}()
		t.yield = yield
		for {
			t.work()
			s.spare = append(s.spare, t)
			t.pause()
		}
	})
	s.tasks = append(s.tasks, t)
	return t
}

func (t *task) pause() {
	if !t.yield(struct{}{}) {
		panic(stopped{})
	}
}

func (s *scheduler) switchTo(t *task) {
	caller := s.running
	s.running = t
	t.resume()
	s.running = caller
}

// await has the running task wait for the result that begin arranges. done is to be called
// once, and not before begin has returned.
func await[T any](s *scheduler, begin func(done func(T))) (result T) {
	t := s.running
	begin(func(value T) {
		result = value
		s.switchTo(t)
	})
	t.pause()
	return result
}

// A turn lets one task at a time go on, in the order in which they came.
type turn struct {
	taken   bool
	waiting []func(struct{})
}

// inTurn runs work once those before it are done.
func (s *scheduler) inTurn(t *turn, work func()) {
	if t.taken {
		await(s, func(done func(struct{})) { t.waiting = append(t.waiting, done) })
	}
	t.taken = true
	work()
	if len(t.waiting) == 0 {
		t.taken = false
		return
	}
	next := t.waiting[0]
	t.waiting = t.waiting[1:]
	s.schedule(delivery, 0, func() { next(struct{}{}) })
}

// withStack keeps the place of a task's panic, which its resumer could not otherwise tell.
func withStack(cause any) error { return fmt.Errorf("%v\n%s", cause, debug.Stack()) }
