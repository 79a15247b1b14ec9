package mapping_test

import (
	"errors"
	"reflect"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

// corpus is messages that others encoded.
type corpus struct {
	*testing.T
	messages []codec.Message
}

// rewrites checks each IE of a type in the corpus: it is refused with one of the
// package's kinds of error, or it is read, written and read again as the same
// value. At least one must get that far.
func rewrites[IE, Value any](c corpus, from func(IE) (Value, error), to func(Value) (IE, error)) {
	c.Run(reflect.TypeFor[IE]().String(), func(t *testing.T) {
		read, refused := 0, map[string]int{}
		for _, ie := range within[IE](c.messages) {
			value, err := from(*ie)
			var again IE
			if err == nil {
				again, err = to(value)
			}
			if errors.Is(err, mapping.ErrUnmappable) || errors.Is(err, codec.ErrInvalid) {
				refused[err.Error()]++
				continue
			}
			of(from(of(again, err).must(t))).is(t, value)
			read++
		}
		t.Logf("%d read; refused: %v", read, refused)
		if read == 0 {
			t.Error("none was read")
		}
	})
}

func rewritesCommonIEs(c corpus) {
	rewrites(c, mapping.GUAMIFromNGAP, mapping.GUAMIToNGAP)
	rewrites(c, mapping.TAI5GFromNGAP, mapping.TAI5GToNGAP)
	rewrites(c, mapping.TAIFromS1AP, mapping.TAIToS1AP)
	rewrites(c, mapping.TargetFromNGAP, mapping.TargetToNGAP)
	rewrites(c, mapping.TunnelFromNGAP, mapping.TunnelToNGAP)
	rewrites(c, mapping.FlowQoSFromNGAP, mapping.FlowQoSToNGAP)
	rewrites(c, mapping.BearerQoSFromS1AP, mapping.BearerQoSToS1AP)
	rewrites(c, mapping.RestrictionsFromNGAP, mapping.RestrictionsToNGAP)
	rewrites(c, mapping.CauseToGTPv2, mapping.CauseFromGTPv2)
}

func TestCapturedValues(t *testing.T) {
	rewritesCommonIEs(corpus{t, decodedRAN(func(protocol string) []reference.Vector { return reference.Captures(t, protocol) })})
}

func TestRandomVectorValues(t *testing.T) {
	c := corpus{t, decodedRAN(func(protocol string) []reference.Vector {
		return reference.Vectors(t, "../testdata/"+protocol+".jsonl.gz", protocol)
	})}
	// The vectors' PLMNs have any nibbles, which would hide the rest of each IE.
	for _, plmn := range within[ngap.PLMNIdentity](c.messages) {
		*plmn = [3]byte{plmn[0] & 0x77, plmn[1] & 0x77, plmn[2] & 0x77}
	}
	for _, plmn := range within[s1ap.PLMNidentity](c.messages) {
		*plmn = [3]byte{plmn[0] & 0x77, plmn[1] & 0x77, plmn[2] & 0x77}
	}
	rewritesCommonIEs(c)
	rewrites(c, mapping.GUMMEIFromS1AP, mapping.GUMMEIToS1AP)
	rewrites(c, mapping.STMSI5GFromNGAP, mapping.STMSI5GToNGAP)
	rewrites(c, mapping.TargetFromS1AP, mapping.TargetToS1AP)
	rewrites(c, mapping.RestrictionsFromS1AP, mapping.RestrictionsToS1AP)
}
