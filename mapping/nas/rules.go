package nas

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/mapping"
)

// RuleOperation says what a QoSRule does to the UE's rule of that ID.
type RuleOperation uint8

// The operations of a QoS rule.
const (
	CreateRule RuleOperation = iota + 1
	DeleteRule
	AddRuleFilters
	ReplaceRuleFilters
	DeleteRuleFilters
	ModifyRule // leaves the filters as they are
)

// String returns the operation in words.
func (o RuleOperation) String() string {
	return enumName("RuleOperation", uint8(o),
		"", "create", "delete", "add filters", "replace filters", "delete filters", "modify")
}

// QoSRules is the QoS rules IE (TS 24.501 9.11.4.13). It has at least one rule.
type QoSRules []QoSRule

// QoSRule steers the packets that match any of its filters into a QoS flow.
type QoSRule struct {
	ID        uint8         `json:"id"` // 0 only in a UE's request
	Operation RuleOperation `json:"operation"`
	Default   bool          `json:"default,omitzero"`
	// Filters has up to 15 entries when creating, adding or replacing, else none.
	Filters []PacketFilter `json:"filters,omitempty"`
	// FilterIDs has 1 to 15 entries for DeleteRuleFilters, else none.
	FilterIDs codec.Octets `json:"filterIDs,omitempty"`

	// Precedence orders the rules of a session: the lowest is tried first, and 80
	// belongs to derived rules. DeleteRule sends neither it nor what follows.
	Precedence uint8       `json:"precedence"`
	QFI        mapping.QFI `json:"qfi"` // up to 63; 0 only in a UE's request
	// Segregation is a UE's request for a QoS flow of the rule's own.
	Segregation bool `json:"segregation,omitzero"`

	// OmitQFI leaves QFI and Segregation out of a modification. OmitPrecedence,
	// which needs OmitQFI, leaves out Precedence.
	OmitQFI        bool `json:"omitQFI,omitzero"`
	OmitPrecedence bool `json:"omitPrecedence,omitzero"`
}

const (
	maxQFI = 63

	ruleIsDefault   = 0x10 // in operation(3) DQR(1) count(4)
	ruleSegregation = 0x40 // in spare(1) segregation(1) QFI(6)
)

// AppendBinary appends the value part.
func (q QoSRules) AppendBinary(b []byte) ([]byte, error) {
	return marshal(b, "QoSRules", maxLong, q.write)
}

// MarshalBinary returns the value part.
func (q QoSRules) MarshalBinary() ([]byte, error) { return q.AppendBinary(nil) }

// UnmarshalBinary reads the value part.
func (q *QoSRules) UnmarshalBinary(b []byte) error {
	return unmarshal(q, b, "QoSRules", maxLong, (*QoSRules).read)
}

// Of returns the rules of some flows, such as those of one bearer for its DownlinkPCO.
func (q QoSRules) Of(flows mapping.QFISet) QoSRules {
	var rules QoSRules
	for _, rule := range q {
		if flows.Has(rule.QFI) {
			rules = append(rules, rule)
		}
	}
	return rules
}

func (q QoSRules) write(w *writer) { writeList(w, q, (*QoSRule).write) }
func (q *QoSRules) read(r *reader) { readList(r, q, (*QoSRule).read) }

func (q *QoSRule) checkCounts(filters, ids int) *codec.Error {
	var leastFilters, mostFilters, wantIDs int
	switch q.Operation {
	case CreateRule, ReplaceRuleFilters:
		mostFilters = maxFilters
	case AddRuleFilters:
		leastFilters, mostFilters = 1, maxFilters
	case DeleteRuleFilters:
		wantIDs = 1
	case DeleteRule, ModifyRule:
	default:
		return invalid("Operation", "%d is reserved", q.Operation)
	}
	return cmp.Or(
		countWithin("Filters", filters, leastFilters, mostFilters),
		countWithin("FilterIDs", ids, wantIDs, wantIDs*maxFilters),
	)
}

func (q *QoSRule) checkTail() *codec.Error {
	switch {
	case q.Operation == CreateRule && q.OmitQFI:
		return invalid("QFI", "a new rule needs its precedence and QFI")
	case q.OmitPrecedence && !q.OmitQFI:
		return invalid("OmitPrecedence", "the QFI cannot be sent without the precedence")
	}
	return atMost("QFI", q.QFI, maxQFI)
}

func (q *QoSRule) write(w *writer) {
	w.Fail("", cmp.Or(q.checkCounts(len(q.Filters), len(q.FilterIDs)), q.checkTail()))
	w.Uint8(q.ID)
	w.long(func() {
		w.Uint8(byte(q.Operation)<<5 | bitIf(q.Default, ruleIsDefault) | byte(len(q.Filters)+len(q.FilterIDs)))
		writeItems(w, "Filters", q.Filters, writeRuleFilter)
		writeItems(w, "FilterIDs", q.FilterIDs, writeFilterID)
		if q.Operation == DeleteRule || q.OmitPrecedence {
			return
		}
		w.Uint8(q.Precedence)
		if !q.OmitQFI {
			w.Uint8(bitIf(q.Segregation, ruleSegregation) | byte(q.QFI))
		}
	})
}

func (q *QoSRule) read(r *reader) {
	q.ID = r.Uint8("ID")
	r.long(func() {
		start := r.offset()
		first := r.Uint8("")
		q.Operation, q.Default = RuleOperation(first>>5), first&ruleIsDefault != 0
		filters, ids := int(first&maxFilters), 0
		if q.Operation == DeleteRuleFilters {
			filters, ids = 0, filters
		}
		r.failAt(start, q.checkCounts(filters, ids))
		for range filters {
			readItem(r, "Filters", &q.Filters, readRuleFilter)
		}
		for range ids {
			readItem(r, "FilterIDs", &q.FilterIDs, readFilterID)
		}
		q.readTail(r)
	})
}

func (q *QoSRule) readTail(r *reader) {
	if q.Operation == DeleteRule {
		r.Octets("", min(r.Left(), 2)) // free5GC sends a precedence and a QFI even here
		return
	}
	if q.OmitPrecedence = !r.more(); !q.OmitPrecedence {
		q.Precedence = r.Uint8("Precedence")
	}
	if q.OmitQFI = !r.more(); !q.OmitQFI {
		last := r.Uint8("")
		q.Segregation, q.QFI = last&ruleSegregation != 0, mapping.QFI(last&maxQFI)
	}
	r.failAt(r.offset(), q.checkTail())
}

func writeRuleFilter(f *PacketFilter, w *writer) {
	w.Uint8(f.header())
	f.writeComponents(w, in5GS)
}

func readRuleFilter(f *PacketFilter, r *reader) {
	start := r.offset()
	f.setHeader(r.Uint8(""))
	f.readComponents(r, in5GS, start)
}
