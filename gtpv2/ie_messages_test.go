package gtpv2

import (
	"fmt"
	"reflect"
	"regexp"
	"slices"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/internal/test/reference"
)

// tsharkMisreads reports the samples on which tshark 4.0 departs from the
// figures of 8.38 and 8.21.3. TestValuesMatchTheirFigures has them all.
func tsharkMisreads(v any) bool {
	switch v := v.(type) {
	case MMContext:
		// It loses its place after a triplet, and wants octets that figures 2 and 3 do not.
		return v.GSMTriplets != nil || v.GSMCipherQuintuplets != nil || v.UMTSCipherQuintuplets != nil && v.UMTSCipherQuintuplets.EndsBefore != 0
	case ULI:
		return v.RAI.InvertedFiller != 0
	}
	return false
}

// filler sets every field of a message, taking each type's samples in turn.
type filler struct {
	samples map[reflect.Type][]any
	taken   map[reflect.Type]int
	// fresh says that a sample has had its first use.
	fresh bool
}

func newFiller() *filler {
	f := &filler{samples: map[reflect.Type][]any{}, taken: map[reflect.Type]int{}}
	for _, s := range allSamples() {
		if v := asField(s.value); !tsharkMisreads(v) {
			f.samples[reflect.TypeOf(v)] = append(f.samples[reflect.TypeOf(v)], v)
		}
	}
	f.samples[reflect.TypeFor[time.Time]()] = []any{testTime}
	return f
}

func (f *filler) fill(v reflect.Value) {
	switch typ := v.Type(); {
	case isGroup(typ):
		for field, value := range v.Fields() {
			if ieTypeOf(field) != nil {
				f.fill(value)
			}
		}
	case typ.Kind() == reflect.Pointer:
		v.Set(reflect.New(typ.Elem()))
		f.fill(v.Elem())
	case typ.Name() == "":
		v.Set(reflect.MakeSlice(typ, 2, 2))
		f.fill(v.Index(0))
		f.fill(v.Index(1))
	default:
		samples := f.samples[typ]
		v.Set(reflect.ValueOf(samples[f.taken[typ]%len(samples)]))
		f.fresh = f.fresh || f.taken[typ] < len(samples)
		f.taken[typ]++
	}
}

// filledMessages has every message with every field set, and some again until each sample has been used.
func filledMessages() (messages []Message) {
	f := newFiller()
	for round, before := 0, -1; len(messages) > before; round++ {
		before = len(messages)
		for _, name := range MessageNames() {
			m, _ := NewMessage(name)
			f.fresh = false
			if f.fill(reflect.ValueOf(m).Elem()); round == 0 || f.fresh {
				messages = append(messages, m)
			}
		}
	}
	return messages
}

func TestFilledMessagesComeBack(t *testing.T) {
	for _, m := range filledMessages() {
		got, err := Unmarshal(mustEncode(t, m))
		if err != nil || !reflect.DeepEqual(m, got) {
			t.Errorf("%s: %v\n%s", m.MessageName(), err, cmp.Diff(m, got))
		}
	}
}

func TestFilledMessagesAgainstTshark(t *testing.T) {
	oracle, messages := newTsharkOracle(t), filledMessages()
	var encoded [][]byte
	for _, m := range messages {
		encoded = append(encoded, mustEncode(t, m))
	}
	for i, packet := range reference.Dissect(t, "gtpv2", encoded...) {
		name := reflect.TypeOf(messages[i]).Elem().Name()
		if packet.Malformed() {
			t.Errorf("tshark calls the %s malformed: %x", name, encoded[i])
		}
		oracle.checkMessage(t, name, messages[i], packet)
	}
	t.Logf("%d values compared in %d messages", oracle.compared, len(messages))
}

func TestEachIndicationFlagAgainstTshark(t *testing.T) {
	oracle := newTsharkOracle(t)
	var messages []Message
	var encoded [][]byte
	for field := range reflect.TypeFor[Indication]().Fields() {
		if field.Type.Kind() == reflect.Bool {
			m := &ModifyBearerRequest{Indication: new(Indication)}
			reflect.ValueOf(m.Indication).Elem().FieldByIndex(field.Index).SetBool(true)
			messages, encoded = append(messages, m), append(encoded, mustEncode(t, m))
		}
	}
	for i, packet := range reference.Dissect(t, "gtpv2", encoded...) {
		oracle.checkMessage(t, "ModifyBearerRequest", messages[i], packet)
	}
	// tshark knows the 72 flags of the first nine octets.
	if want := 78 * 72; oracle.compared != want {
		t.Errorf("%d flags compared, want %d", oracle.compared, want)
	}
}

// Every real capture is compared, and the test bytes of other projects for the
// messages of N26 and of data forwarding.
func TestCapturesAgainstTshark(t *testing.T) {
	oracle := newTsharkOracle(t)
	var lines []reference.Vector
	var captured [][]byte
	for _, v := range reference.Captures(t, "gtpv2") {
		if v.Case == "capture" || regexp.MustCompile("Forward Relocation|Indirect Data|^Context").MatchString(v.Message) {
			lines, captured = append(lines, v), append(captured, v.Bytes)
		}
	}
	var untyped []string
	for i, packet := range reference.Dissect(t, "gtpv2", captured...) {
		m, err := Unmarshal(captured[i])
		if m == nil {
			t.Fatalf("line %d: %v", lines[i].Line, err)
		}
		for _, ie := range dropUnknownIEs(reflect.ValueOf(m).Elem()) {
			untyped = append(untyped, fmt.Sprintf("%s (%s): %d/%d", m.MessageName(), lines[i].Case, uint8(ie.Type), ie.Instance))
		}
		oracle.checkMessage(t, fmt.Sprintf("line %d", lines[i].Line), m, packet)
	}
	slices.Sort(untyped)
	want := []string{
		"Context Acknowledge (vector): 175/2",                            // not in table 7.3.7-1
		"Context Acknowledge (vector): 80/0",                             // likewise
		"Create Indirect Data Forwarding Tunnel Response (vector): 87/6", // not in table 7.2.19-2
		"Create Session Response (capture): 84/0",                        // not in table 7.2.2-2
		"Forward Relocation Response (vector): 80/0",                     // not in table 7.3.2-2
		"Modify Bearer Request (capture): 87/0",                          // no address, against 8.22
	}
	if diff := cmp.Diff(want, slices.Compact(untyped)); diff != "" {
		t.Errorf("IEs that got no field:\n%s", diff)
	}
	t.Logf("%d values compared in %d messages", oracle.compared, len(lines))
}
