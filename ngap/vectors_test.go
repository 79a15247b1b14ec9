package ngap_test

import (
	"errors"
	"reflect"
	"testing"

	"github.com/interwork/interwork/internal/run/per"
	"github.com/interwork/interwork/internal/test/aptest"
	"github.com/interwork/interwork/ngap"
)

var suite = aptest.Codec[ngap.Message]{
	Protocol:     "ngap",
	Unmarshal:    ngap.Unmarshal,
	Check:        ngap.Check,
	NewMessage:   ngap.NewMessage,
	MessageNames: ngap.MessageNames,
	CoreIDKey:    "AMF-UE-NGAP-ID",
	RANIDKey:     "RAN-UE-NGAP-ID",
	NewDecoder:   func() func([]byte) (ngap.Message, error) { return new(ngap.Decoder).Decode },
	Look: func(b []byte) (aptest.Look, error) {
		view, err := ngap.Parse(b)
		core, hasCore := view.AMFUENGAPID()
		ran, hasRAN := view.RANUENGAPID()
		look := aptest.Look{Name: view.MessageName(), CoreID: uint64(core), HasCore: hasCore, RANID: uint64(ran), HasRAN: hasRAN}
		for range view.IEs() {
			look.IEs++
		}
		return look, err
	},
	Reply: func(err error) (ngap.Message, bool) {
		e, _ := errors.AsType[*ngap.DecodeError](err)
		return e.Reply, e.Reply != nil
	},
}

func TestVectors(t *testing.T)       { suite.Vectors(t, 660, 144) }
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
	aptest.SameShape(t, reflect.TypeFor[per.Unknown](), reflect.TypeFor[ngap.Unknown]())
}
