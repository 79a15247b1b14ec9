package s1ap_test

import (
	"errors"
	"reflect"
	"testing"

	"github.com/interwork/interwork/internal/run/per"
	"github.com/interwork/interwork/internal/test/aptest"
	"github.com/interwork/interwork/s1ap"
)

var suite = aptest.Codec[s1ap.Message]{
	Protocol:     "s1ap",
	Unmarshal:    s1ap.Unmarshal,
	Check:        s1ap.Check,
	NewMessage:   s1ap.NewMessage,
	MessageNames: s1ap.MessageNames,
	CoreIDKey:    "MME-UE-S1AP-ID",
	RANIDKey:     "eNB-UE-S1AP-ID",
	NewDecoder:   func() func([]byte) (s1ap.Message, error) { return new(s1ap.Decoder).Decode },
	Look: func(b []byte) (aptest.Look, error) {
		view, err := s1ap.Parse(b)
		core, hasCore := view.MMEUES1APID()
		ran, hasRAN := view.ENBUES1APID()
		look := aptest.Look{Name: view.MessageName(), CoreID: uint64(core), HasCore: hasCore, RANID: uint64(ran), HasRAN: hasRAN}
		for range view.IEs() {
			look.IEs++
		}
		return look, err
	},
	Reply: func(err error) (s1ap.Message, bool) {
		e, _ := errors.AsType[*s1ap.DecodeError](err)
		return e.Reply, e.Reply != nil
	},
}

func TestVectors(t *testing.T)       { suite.Vectors(t, 488, 101) }
func TestFuture(t *testing.T)        { suite.Future(t) }
func TestCaptures(t *testing.T)      { suite.Captures(t) }
func TestTruncation(t *testing.T)    { suite.Truncation(t) }
func TestAllocations(t *testing.T)   { suite.Allocations(t) }
func TestCraftedCounts(t *testing.T) { suite.CraftedCounts(t) }
func FuzzUnmarshal(f *testing.F)     { suite.FuzzUnmarshal(f) }
func FuzzJSON(f *testing.F)          { suite.FuzzJSON(f) }

func TestDecoder(t *testing.T)            { suite.Decoder(t) }
func TestDecoderAllocations(t *testing.T) { suite.DecoderAllocations(t) }
func TestDecoderLetsGo(t *testing.T)      { suite.DecoderLetsGo(t) }
func FuzzDecoder(f *testing.F)            { suite.FuzzDecoder(f) }

// The reader fills an Unknown through a type of its own.
func TestShapeOfUnknown(t *testing.T) {
	aptest.SameShape(t, reflect.TypeFor[per.Unknown](), reflect.TypeFor[s1ap.Unknown]())
}
