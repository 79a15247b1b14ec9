package transport

import (
	"time"

	"github.com/interwork/interwork/codec"
)

// queue lists the waiting exchanges by the time at which they are due. All wait
// equally long, so each joins at the back, and one timer serves them all. The
// timer is left running when an exchange ends, and may find nothing to do.
type queue[M codec.Message] struct {
	head, tail *exchange[M]
	timer      *time.Timer
	armed      bool
}

func (q *queue[M]) push(x *exchange[M], now, timeout time.Duration) {
	x.waiting = true
	x.due = now + timeout
	x.previous = q.tail
	if q.tail == nil {
		q.head = x
	} else {
		q.tail.next = x
	}
	q.tail = x
	if !q.armed {
		q.rearm(now)
	}
}

func (q *queue[M]) remove(x *exchange[M]) {
	if x.previous == nil {
		q.head = x.next
	} else {
		x.previous.next = x.next
	}
	if x.next == nil {
		q.tail = x.previous
	} else {
		x.next.previous = x.previous
	}
	x.previous, x.next = nil, nil
	x.waiting = false
}

// rearm sets the timer, which has fired, for the first exchange if there is one.
func (q *queue[M]) rearm(now time.Duration) {
	q.armed = q.head != nil
	if q.armed {
		q.timer.Reset(q.head.due - now)
	}
}
