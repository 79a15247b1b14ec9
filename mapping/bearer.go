package mapping

import (
	"encoding/json"
	"iter"
	"slices"
)

// EBI is an EPS Bearer ID, 1 to 15. The bearer's E-RAB ID is the same number.
type EBI uint8

// SessionID is a PDU Session ID. NAS assigns 1 to 15, and NGAP carries 0 to 255.
type SessionID uint8

const maxEBI = 15

// Bearer is one EPS bearer, or E-RAB, with the QoS flows that it carries.
type Bearer struct {
	EBI     EBI       `json:"ebi"`
	Session SessionID `json:"session"`
	// Flows is empty in the table of an AMF or MME, which never learns the QFIs.
	Flows QFISet `json:"flows"`
	// Default marks the session's default bearer, whose EBI is the linked EBI.
	Default bool `json:"default,omitzero"`
	// ARP decides which bearer gives way when EBIs run short. It may be left
	// zero, which ranks last and is not pre-emptable.
	ARP ARP `json:"arp,omitzero"`
}

// BearerTable relates the bearers of one UE to its QoS flows. A flow is named by
// its session and its QFI, and is on at most one bearer. A bearer may carry
// several flows, all of one session.
//
// The zero table is empty. A table holds no pointers: assignment copies it and
// == compares it. A method that fails leaves it as it was.
type BearerTable struct {
	byEBI [maxEBI + 1]Bearer
}

// NewBearerTable returns a table of the given bearers, each checked as by [BearerTable.Add].
func NewBearerTable(bearers ...Bearer) (BearerTable, error) {
	var t BearerTable
	for _, b := range bearers {
		if err := t.Add(b); err != nil {
			return BearerTable{}, err
		}
	}
	return t, nil
}

// Add enters a bearer. Its EBI must be free, its flows on no other bearer, and
// a session can have only one default bearer.
func (t *BearerTable) Add(b Bearer) error {
	if b.EBI < 1 || b.EBI > maxEBI {
		return invalid("EBI %d: want 1 to 15", b.EBI)
	}
	if held, ok := t.Bearer(b.EBI); ok {
		return invalid("EBI %d is in use by session %d", b.EBI, held.Session)
	}
	if err := t.checkNew(b); err != nil {
		return err
	}
	t.byEBI[b.EBI] = b
	return nil
}

// checkNew checks all of a bearer that is to be entered but its EBI.
func (t *BearerTable) checkNew(b Bearer) error {
	if b.Flows.Has(0) {
		return invalid("bearer of session %d with flows %v: want each of 1 to 63", b.Session, b.Flows)
	}
	if b.ARP != (ARP{}) {
		if err := b.ARP.check(); err != nil {
			return err
		}
	}
	for other := range t.Session(b.Session) {
		if shared := other.Flows & b.Flows; shared != 0 {
			return invalid("QFI %d of session %d is already on EBI %d", shared.First(), b.Session, other.EBI)
		}
		if other.Default && b.Default {
			return invalid("session %d already has a default bearer, EBI %d", b.Session, other.EBI)
		}
	}
	return nil
}

// AddFlow puts one more flow of a bearer's session on that bearer.
func (t *BearerTable) AddFlow(ebi EBI, qfi QFI) error {
	b, ok := t.Bearer(ebi)
	if !ok {
		return invalid("no bearer has EBI %d", ebi)
	}
	if err := qfi.check(); err != nil {
		return err
	}
	if err := t.checkNew(Bearer{Session: b.Session, Flows: QFIs(qfi)}); err != nil {
		return err
	}
	t.byEBI[ebi].Flows |= QFIs(qfi)
	return nil
}

// Bearer returns the bearer of an EBI or E-RAB ID.
func (t *BearerTable) Bearer(ebi EBI) (Bearer, bool) {
	if ebi > maxEBI {
		return Bearer{}, false
	}
	return t.byEBI[ebi], t.byEBI[ebi].EBI != 0
}

// EBI returns the bearer that carries a flow. A flow with none cannot transfer to EPS.
func (t *BearerTable) EBI(session SessionID, qfi QFI) (EBI, bool) {
	for b := range t.Session(session) {
		if b.Flows.Has(qfi) {
			return b.EBI, true
		}
	}
	return 0, false
}

// DefaultBearer returns the default bearer of a session. A session with none
// cannot transfer to EPS.
func (t *BearerTable) DefaultBearer(session SessionID) (Bearer, bool) {
	for b := range t.Session(session) {
		if b.Default {
			return b, true
		}
	}
	return Bearer{}, false
}

// All yields the bearers in the order of their EBIs. The loop may change the table.
func (t *BearerTable) All() iter.Seq[Bearer] {
	return func(yield func(Bearer) bool) {
		for i := range t.byEBI {
			if b := t.byEBI[i]; b.EBI != 0 && !yield(b) {
				return
			}
		}
	}
}

// Session yields the bearers of one session, as All does.
func (t *BearerTable) Session(session SessionID) iter.Seq[Bearer] {
	return func(yield func(Bearer) bool) {
		// Ranging over All here would move t to the heap.
		for i := range t.byEBI {
			if b := t.byEBI[i]; b.EBI != 0 && b.Session == session && !yield(b) {
				return
			}
		}
	}
}

// Len returns the number of bearers.
func (t *BearerTable) Len() int {
	n := 0
	for range t.All() {
		n++
	}
	return n
}

// Remove frees an EBI and returns the bearers that are gone. A default bearer
// takes the rest of its session's with it (TS 23.502 4.11.1.4.1 step 4).
func (t *BearerTable) Remove(ebi EBI) []Bearer {
	b, ok := t.Bearer(ebi)
	switch {
	case !ok:
		return nil
	case b.Default:
		return t.RemoveSession(b.Session)
	}
	t.byEBI[ebi] = Bearer{}
	return []Bearer{b}
}

// RemoveSession frees the EBIs of a session and returns its bearers (TS 23.502 4.11.1.4.3).
func (t *BearerTable) RemoveSession(session SessionID) []Bearer {
	var removed []Bearer
	for b := range t.Session(session) {
		t.byEBI[b.EBI] = Bearer{}
		removed = append(removed, b)
	}
	return removed
}

// RemoveFlow takes a flow off its bearer. If it was the last, the bearer goes as
// by Remove, and the bearers that are gone are returned.
func (t *BearerTable) RemoveFlow(session SessionID, qfi QFI) []Bearer {
	ebi, ok := t.EBI(session, qfi)
	if !ok {
		return nil
	}
	if t.byEBI[ebi].Flows.Len() == 1 {
		return t.Remove(ebi)
	}
	t.byEBI[ebi].Flows &^= QFIs(qfi)
	return nil
}

// Equal is t == other. It lets go-cmp compare the unexported fields.
func (t BearerTable) Equal(other BearerTable) bool { return t == other }

// MarshalJSON writes the bearers as an array, so that a UE context can be stored.
func (t BearerTable) MarshalJSON() ([]byte, error) {
	return json.Marshal(slices.AppendSeq([]Bearer{}, t.All()))
}

// UnmarshalJSON reads what MarshalJSON wrote, and checks it as NewBearerTable does.
func (t *BearerTable) UnmarshalJSON(data []byte) error {
	var bearers []Bearer
	if err := json.Unmarshal(data, &bearers); err != nil {
		return invalid("bearer table: %v", err)
	}
	read, err := NewBearerTable(bearers...)
	if err == nil {
		*t = read
	}
	return err
}
