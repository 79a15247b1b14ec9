package nas

import (
	"cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/run/fault"
)

// TFTOperation says what a TFT does to the one that the bearer has.
type TFTOperation uint8

// The operations of a TFT.
const (
	IgnoreTFT TFTOperation = iota
	CreateTFT
	DeleteTFT
	AddTFTFilters
	ReplaceTFTFilters
	DeleteTFTFilters
	NoTFTOperation // the TFT has only parameters
)

// String returns the operation in words.
func (o TFTOperation) String() string {
	return enumName("TFTOperation", uint8(o),
		"ignore", "create", "delete", "add filters", "replace filters", "delete filters", "no operation")
}

// TFT is a traffic flow template (TS 24.008 10.5.6.12), or a traffic flow
// aggregate description, which is coded alike.
//
// A bearer may have 16 filters of any size, but one IE holds only 15, in 255 octets.
// [TFT.Split] gives the IEs for a longer TFT, and [TFT.Apply] puts them together.
type TFT struct {
	Operation TFTOperation `json:"operation"`
	// Filters has 1 to 16 entries when creating, adding or replacing, else none.
	Filters []TFTFilter `json:"filters,omitempty"`
	// FilterIDs has 1 to 15 entries for DeleteTFTFilters, else none.
	FilterIDs  codec.Octets `json:"filterIDs,omitempty"`
	Parameters []Parameter  `json:"parameters,omitempty"`
}

// TFTFilter is a packet filter with its place in the order of evaluation.
type TFTFilter struct {
	// Precedence is unique among all the TFTs of a PDN connection. The lowest is tried first.
	Precedence uint8 `json:"precedence"`
	PacketFilter
}

// The first octet is operation(3) E(1) count(4).
const tftHasParameters = 0x10

// AppendBinary appends the value part. A TFT that needs [TFT.Split] is an error of
// kind codec.ErrLimit.
func (t TFT) AppendBinary(b []byte) ([]byte, error) { return marshal(b, "TFT", maxShort, t.write) }

// MarshalBinary returns the value part.
func (t TFT) MarshalBinary() ([]byte, error) { return t.AppendBinary(nil) }

// UnmarshalBinary reads the value part.
func (t *TFT) UnmarshalBinary(b []byte) error { return unmarshal(t, b, "TFT", maxShort, (*TFT).read) }

func (t *TFT) checkCounts(filters, ids int) *codec.Error {
	var wantFilters, wantIDs int
	switch t.Operation {
	case CreateTFT, AddTFTFilters, ReplaceTFTFilters:
		wantFilters = 1
	case DeleteTFTFilters:
		wantIDs = 1
	}
	return cmp.Or(
		atMost("Operation", t.Operation, NoTFTOperation),
		countWithin("Filters", filters, wantFilters, wantFilters*maxFilters),
		countWithin("FilterIDs", ids, wantIDs, wantIDs*maxFilters),
	)
}

func (t *TFT) write(w *writer) {
	if len(t.Filters) == maxBearerFilters {
		w.Fail("", fault.In(fault.New(codec.ErrLimit, "%d where one IE has room for %d", maxBearerFilters, maxFilters), "Filters"))
	}
	w.Fail("", t.checkCounts(len(t.Filters), len(t.FilterIDs)))
	if t.Operation == IgnoreTFT {
		w.Fail("", countWithin("Parameters", len(t.Parameters), 0, 0))
	}
	w.Uint8(byte(t.Operation)<<5 | bitIf(len(t.Parameters) > 0, tftHasParameters) | byte(len(t.Filters)+len(t.FilterIDs)))
	writeItems(w, "Filters", t.Filters, (*TFTFilter).write)
	writeItems(w, "FilterIDs", t.FilterIDs, writeFilterID)
	writeItems(w, "Parameters", t.Parameters, (*Parameter).write)
}

func (t *TFT) read(r *reader) {
	start := r.offset()
	first := r.Uint8("")
	if first == 0 {
		r.ignoreRest() // whatever follows "ignore this IE" has no meaning
		return
	}
	t.Operation = TFTOperation(first >> 5)
	filters, ids := int(first&maxFilters), 0
	switch t.Operation {
	case DeleteTFTFilters:
		filters, ids = 0, filters
	case IgnoreTFT:
		r.failAt(start, invalid("Operation", "ignore, with filters or parameters"))
	}
	r.failAt(start, t.checkCounts(filters, ids))
	for range filters {
		readItem(r, "Filters", &t.Filters, (*TFTFilter).read)
	}
	for range ids {
		readItem(r, "FilterIDs", &t.FilterIDs, readFilterID)
	}
	for first&tftHasParameters != 0 && r.more() {
		readItem(r, "Parameters", &t.Parameters, (*Parameter).read)
	}
}

func (f *TFTFilter) write(w *writer) {
	w.Uint8(f.header())
	w.Uint8(f.Precedence)
	f.writeComponents(w, inEPS)
}

func (f *TFTFilter) read(r *reader) {
	start := r.offset()
	f.setHeader(r.Uint8(""))
	f.Precedence = r.Uint8("Precedence")
	f.readComponents(r, inEPS, start)
}
