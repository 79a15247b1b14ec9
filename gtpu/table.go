package gtpu

import (
	"slices"
	"sync"
	"sync/atomic"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// Table holds the forwarding rules of one GTP-U entity, by session. The zero
// Table is empty and ready; it must not be copied after use.
//
// All methods may be called while any number of Forwarders read the table.
// Writers wait for each other; Forwarders never wait. The cost of a change
// depends on the session's rules, not on the size of the table.
type Table struct {
	index index
	_     [cacheLine]byte // keeps the writers' traffic off the line that every packet reads

	mu       sync.Mutex
	sessions map[uint64][]uint32 // the TEIDs of each
	tunnels  int
}

const cacheLine = 64

// change makes the tunnels of a session switch at one instant. A stand-in that
// points to a change takes each tunnel's slot; then done is set; then the
// stand-ins give way to the new routes.
type change struct {
	done          *atomic.Bool
	before, after *route // nil where the tunnel does not exist
}

func (c *change) current() *route {
	if c.done.Load() {
		return c.after
	}
	return c.before
}

// Set makes rules the rules of a session, in place of any that it had. The
// session's number is the caller's to choose: a PFCP SEID, say.
//
// The change is atomic. Once a packet has met a new rule, no later packet meets
// an old one, and a tunnel in both sets is never unknown. It is an error if a
// rule is invalid, if two overlap, or if a TEID belongs to another session; the
// table then stays as it was. Set keeps no reference to rules.
func (t *Table) Set(session uint64, rules ...Rule) error {
	tunnels, err := compile(rules)
	if err != nil {
		return err
	}
	teids := make([]uint32, 0, len(tunnels))
	for teid := range tunnels {
		teids = append(teids, teid)
	}
	slices.Sort(teids)

	t.mu.Lock()
	defer t.mu.Unlock()
	owned := t.sessions[session]
	for i := range rules {
		teid := rules[i].TEID
		if _, ours := slices.BinarySearch(owned, teid); !ours && t.index.find(teid) != nil {
			e := fault.New(codec.ErrRepeated, "0x%08x belongs to another session", teid)
			return rooted(fault.InItem(fault.In(e, "TEID"), i), "Rules")
		}
	}
	t.replace(session, teids, tunnels)
	return nil
}

// Remove takes out all rules of a session at one instant, and reports whether
// it had any.
func (t *Table) Remove(session uint64) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	_, found := t.sessions[session]
	t.replace(session, nil, nil)
	return found
}

// Len returns the number of local tunnels.
func (t *Table) Len() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.tunnels
}

func (t *Table) replace(session uint64, teids []uint32, tunnels map[uint32]*route) {
	old := t.sessions[session]
	touched := slices.Concat(old, teids)
	slices.Sort(touched)
	touched = slices.Compact(touched)

	if len(touched) > 1 {
		done := new(atomic.Bool)
		for _, teid := range touched {
			t.index.put(&route{teid: teid, change: &change{done: done, before: t.index.find(teid), after: tunnels[teid]}})
		}
		done.Store(true)
	}
	for _, teid := range touched {
		if r := tunnels[teid]; r != nil {
			t.index.put(r)
		} else {
			t.index.remove(teid)
		}
	}

	t.tunnels += len(teids) - len(old)
	if len(teids) == 0 {
		delete(t.sessions, session)
		return
	}
	if t.sessions == nil {
		t.sessions = make(map[uint64][]uint32)
	}
	t.sessions[session] = teids
}
