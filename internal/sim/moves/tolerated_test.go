package moves_test

import (
	"iter"
	"slices"
	"testing"

	"github.com/interwork/interwork/gtpv2"
)

// forgetful yields the message with one EBI, ARP or QCI after another set to 0.
func forgetful(message []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		b := slices.Clone(message)
		view, err := gtpv2.Parse(b)
		if err != nil {
			return
		}
		for _, octet := range forgettable(view.IEs()) {
			was := *octet
			if *octet = 0; !yield(slices.Clone(b)) {
				return
			}
			*octet = was
		}
	}
}

func forgettable(ies iter.Seq2[gtpv2.RawIE, error]) (octets []*byte) {
	for ie, err := range ies {
		switch {
		case err != nil: // another protocol's message, which only looks like GTPv2
			return nil
		case ie.Type.IsGrouped():
			octets = append(octets, forgettable(ie.IEs())...)
		case ie.Type == gtpv2.IETypeEBI:
			octets = append(octets, &ie.Value[0])
		case ie.Type == gtpv2.IETypeBearerQoS:
			octets = append(octets, &ie.Value[0], &ie.Value[1])
		}
	}
	return octets
}

// The codec takes these values from a peer but does not send them, so no step may copy one into its result.
func TestToleratedValuesAreNotPassedOn(t *testing.T) {
	for _, p := range procedures() {
		for position, sent := range p.play(t).octets {
			for octets := range forgetful(sent) {
				p.runWith(t, position, octets)
			}
		}
	}
}
