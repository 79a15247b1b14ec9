package differential_test

import (
	"bytes"
	"reflect"
	"testing"

	free5gc "github.com/free5gc/ngap"
	"github.com/free5gc/ngap/ngapType"

	. "github.com/interwork/interwork/internal/test/aptest"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/ngap"
)

// rewrite returns free5gc/ngap's reading of b and its encoding of that, or nil if it fails or panics.
func rewrite(b []byte) (pdu *ngapType.NGAPPDU, again []byte) {
	defer func() {
		if recover() != nil {
			again = nil
		}
	}()
	pdu, err := free5gc.Decoder(b)
	if err == nil {
		again, _ = free5gc.Encoder(*pdu)
	}
	return pdu, again
}

// collect finds the numbers of a named type anywhere in one of our messages, or in one of the peer's, which wraps each in a struct.
func collect(v reflect.Value, typeName string) (found []uint64) {
	switch v.Kind() {
	case reflect.Pointer:
		if !v.IsNil() {
			return collect(v.Elem(), typeName)
		}
	case reflect.Slice:
		for i := range v.Len() {
			found = append(found, collect(v.Index(i), typeName)...)
		}
	case reflect.Struct:
		if v.Type().Name() == typeName {
			return []uint64{v.Field(0).Convert(reflect.TypeFor[uint64]()).Uint()}
		}
		for i := range v.NumField() {
			found = append(found, collect(v.Field(i), typeName)...)
		}
	default:
		if v.Type().Name() == typeName {
			return []uint64{v.Uint()}
		}
	}
	return found
}

// TestAgainstFree5GC gives the peer what we write. The peer knows an earlier release, so
// it drops or refuses much of Release 19; the vectors, from two other compilers,
// settle each of those in our favour. Where it writes the same bytes back it has
// understood them, and then the numbers that it read must be ours.
func TestAgainstFree5GC(t *testing.T) {
	agreed, compared := 0, 0
	for _, v := range reference.Vectors(t, "../../../testdata/ngap.jsonl.gz", "ngap") {
		ours, err := ngap.Unmarshal(v.Bytes)
		if err != nil {
			t.Fatal(err)
		}
		b, err := ours.MarshalBinary()
		if err != nil {
			t.Fatal(err)
		}
		theirs, again := rewrite(b)
		if !bytes.Equal(b, again) {
			continue
		}
		agreed++
		for _, name := range []string{
			"AMFUENGAPID", "RANUENGAPID", "PDUSessionID", "BitRate", "HandoverType", "CauseRadioNetwork", "CauseMisc",
			"PagingDRX", "RelativeAMFCapacity", "NextHopChainingCount", "IndexToRFSP", "RRCEstablishmentCause", "DRBID",
		} {
			want := collect(reflect.ValueOf(theirs), name)
			for i := range want {
				// The peer numbers extension values on from 47, having counted the first two
				// into the root. The ASN.1 has 45 items before the marker (X.691 13.1).
				if name == "CauseRadioNetwork" && want[i] >= 47 {
					want[i] -= 2
				}
			}
			Same(t, v.Message+": "+name, want, collect(reflect.ValueOf(ours), name))
			compared += len(want)
		}
	}
	Same(t, "vectors that the peer writes back", 255, agreed)
	t.Logf("%d numbers compared", compared)
}
