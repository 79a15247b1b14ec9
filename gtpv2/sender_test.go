package gtpv2_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
)

func TestSenderRulesBindOnlyTheSender(t *testing.T) {
	noRates := strings.Repeat("00", 20)
	bearer := func(ies ...string) []byte { return createSession(hexBearer, wire.IE(93, 0, ies...)) }
	prefix := wire.IE(79, 0, "02 08 20010db8 00000000 00000000 00000001")
	for name, c := range map[string]struct {
		b           []byte
		inBearer    bool
		field, path string
	}{
		"8.8 EBI 0":          {bearer(wire.IE(73, 0, "00"), hexQoS), true, "EBI", "BearerContexts[1].EBI"},
		"8.15 ARP level 0":   {bearer(hexEBI, wire.IE(80, 0, "4109", noRates)), true, "BearerQoS", "BearerContexts[1].BearerQoS"},
		"8.15 QCI 0":         {bearer(hexEBI, wire.IE(80, 0, "6100", noRates)), true, "BearerQoS", "BearerContexts[1].BearerQoS"},
		"8.6 an empty APN":   {wire.Message(32, hexRAT, hexFTEID(0), wire.IE(71, 0), hexBearer), false, "APN", "APN"},
		"8.14 a prefix of 8": {createSession(prefix, hexBearer), false, "PAA", "PAA"},
	} {
		t.Run(name, func(t *testing.T) {
			m := decodeAs[*gtpv2.CreateSessionRequest](t, c.b)
			unknown := &m.Unknown
			if c.inBearer {
				unknown = &m.BearerContexts[1].Unknown
			}
			if diff := cmp.Diff(&gtpv2.Unknown{Tolerated: []string{c.field}}, *unknown); diff != "" {
				t.Error(diff)
			}
			*unknown = nil
			_, err := m.MarshalBinary()
			if e, ok := errors.AsType[*codec.Error](err); !ok || e.Kind != codec.ErrInvalid || e.Path != "CreateSessionRequest."+c.path {
				t.Errorf("encoding it as one's own: %v", err)
			}
		})
	}
}

func TestSenderRulesCoverListsAndOptionalFields(t *testing.T) {
	for want, m := range map[string]gtpv2.Message{
		"DeleteBearerRequest.EBIs[1]":  &gtpv2.DeleteBearerRequest{EBIs: []gtpv2.EBI{5, 0}},
		"DownlinkDataNotification.ARP": &gtpv2.DownlinkDataNotification{ARP: &gtpv2.ARP{}},
	} {
		_, err := m.MarshalBinary()
		if e, ok := errors.AsType[*codec.Error](err); !ok || e.Path != want {
			t.Errorf("%v, want an error at %s", err, want)
		}
	}
}

// Table 7.2.3-2 asks for EBI 0, and a bearer that the MME refuses may never get another.
func TestNewBearerHasNoEBI(t *testing.T) {
	noEBI := wire.IE(73, 0, "00")
	request := decodeAs[*gtpv2.CreateBearerRequest](t, wire.Message(95, hexEBI, wire.IE(93, 0, noEBI, wire.IE(84, 0, "20"), hexQoS)))
	response := decodeAs[*gtpv2.CreateBearerResponse](t, wire.Message(96, hexRejected, wire.IE(93, 0, noEBI, hexRejected)))
	if request.BearerContexts[0].Unknown != nil || response.BearerContexts[0].Unknown != nil {
		t.Errorf("%+v, %+v", request.BearerContexts[0].Unknown, response.BearerContexts[0].Unknown)
	}
}

// Tables 8.14-1 and 8.34-1 reserve the PDN types above Ethernet, and 7.7.8 makes a reserved value a fault.
func TestReservedPDNType(t *testing.T) {
	for _, ieType := range []gtpv2.IEType{gtpv2.IETypePAA, gtpv2.IETypePDNType} {
		got := receive(t, createSession(wire.IE(int(ieType), 0, "06"), hexBearer))
		if diff := cmp.Diff(blame(69, ieType, 0), got.Cause); diff != "" {
			t.Error(diff)
		}
	}
}

func TestOctetsOfALaterReleaseStayInPlace(t *testing.T) {
	m := decodeAs[*gtpv2.ModifyBearerRequest](t, wire.Message(34, wire.IE(77, 0, "00000000 00000000 0001 ff")))
	m.Indication = &gtpv2.Indication{DFI: true}
	got, err := m.MarshalBinary()
	if want := wire.Message(34, wire.IE(77, 0, "10000000 00000000 0000 ff")); err != nil || !cmp.Equal(got, want) {
		t.Errorf("%x, %v; want %x", got, err, want)
	}
}

func TestProceedComesWithAMessage(t *testing.T) {
	for i, b := range [][]byte{wire.Message(1, "03 0002 00 07"), wire.Message(1, hexRecovery)[:10]} {
		m, err := gtpv2.Unmarshal(b)
		e, _ := errors.AsType[*gtpv2.DecodeError](err)
		// An IE that overruns leaves a message, and a header that is cut short none.
		if (m != nil) != (i == 0) || e.Proceed || e.Cause.Value != 0 || e.MessageType != gtpv2.MessageTypeEchoRequest {
			t.Errorf("%x: %v, %+v", b, m, *e)
		}
	}
}
