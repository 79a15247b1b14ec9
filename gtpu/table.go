package gtpu

import (
	"maps"
	"slices"
	"sync"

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
	zoned zonedPeers
	_     [cacheLine]byte // keeps the writers' traffic off the line that every packet reads

	mu       sync.Mutex
	sessions sessions
	tunnels  int
}

const cacheLine = 64

// Set makes rules the rules of a session, in place of any that it had. The
// session's number is the caller's to choose: a PFCP SEID, say.
//
// The change is atomic. Once a packet has met a new rule, no later packet meets
// an old one, and a tunnel in both sets is never unknown. It is an error if a
// rule is invalid, if two overlap, or if a TEID belongs to another session; the
// table then stays as it was. Set keeps no reference to rules.
func (t *Table) Set(session uint64, rules ...Rule) error {
	change, err := compile(rules, &t.zoned)
	if err != nil {
		return err
	}

	t.mu.Lock()
	defer t.mu.Unlock()
	owned := t.sessions.teids(session)
	for i := range rules {
		teid := rules[i].TEID
		if _, ours := slices.BinarySearch(owned, teid); !ours && t.index.find(teid) != nil {
			e := fault.New(codec.ErrRepeated, "0x%08x belongs to another session", teid)
			return rooted(fault.InItem(fault.In(e, "TEID"), i), "Rules")
		}
	}
	t.replace(session, owned, change)
	return nil
}

// Remove takes out all rules of a session at one instant, and reports whether
// it had any.
func (t *Table) Remove(session uint64) bool {
	t.mu.Lock()
	defer t.mu.Unlock()
	owned := t.sessions.teids(session)
	t.replace(session, owned, tunnels{})
	return len(owned) > 0
}

// Len returns the number of local tunnels.
func (t *Table) Len() int {
	t.mu.Lock()
	defer t.mu.Unlock()
	return t.tunnels
}

// replace gives a session that has the TEIDs before the tunnels in change.
func (t *Table) replace(session uint64, before []uint32, change tunnels) {
	after := slices.AppendSeq(make([]uint32, 0, len(change)), maps.Keys(change))
	slices.Sort(after)
	for _, teid := range before {
		if _, stays := change[teid]; !stays {
			change[teid] = nil
		}
	}
	t.index.apply(change)
	t.sessions.replace(session, before, after)
	t.tunnels += len(after) - len(before)
}
