package pfcp_test

import (
	"errors"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/pfcp"
)

type modification = pfcp.SessionModificationRequest

func TestSenderRulesBindOnlyTheSender(t *testing.T) {
	type place struct {
		message func(ie string) []byte
		unknown func(*modification) **pfcp.Unknown
		path    string
	}
	inFAR := place{
		func(ie string) []byte { return wire.Message(52, hexIE(3, hexIE(108, "00000001"), ie)) },
		func(m *modification) **pfcp.Unknown { return &m.CreateFARs[0].Unknown }, "CreateFARs[0].",
	}
	inPDI := place{
		func(ie string) []byte { return wire.Message(52, hexIE(1, hexPDRID, hexIE(2, hexIE(20, "00"), ie))) },
		func(m *modification) **pfcp.Unknown { return &m.CreatePDRs[0].PDI.Unknown }, "CreatePDRs[0].PDI.",
	}
	inURR := place{
		func(ie string) []byte { return wire.Message(52, hexIE(13, hexIE(81, "00000001"), ie)) },
		func(m *modification) **pfcp.Unknown { return &m.UpdateURRs[0].Unknown }, "UpdateURRs[0].",
	}
	for name, c := range map[string]struct {
		place
		ie, field, index string
	}{
		"8.2.26 no action":         {inFAR, hexIE(44, "00"), "ApplyAction", ""},
		"8.2.26 two actions":       {inFAR, hexIE(44, "03"), "ApplyAction", ""},
		"8.2.26 FORW with MBSU":    {inFAR, hexIE(44, "0210"), "ApplyAction", ""},
		"8.2.26 NOCP without BUFF": {inFAR, hexIE(44, "0a"), "ApplyAction", ""},
		"8.2.26 BDPN without BUFF": {inFAR, hexIE(44, "0102"), "ApplyAction", ""},
		"8.2.26 DFRT without FORW": {inFAR, hexIE(44, "84"), "ApplyAction", ""},
		"8.2.3 CH with no family":  {inPDI, hexIE(21, "04"), "LocalFTEID", ""},
		"8.2.62 no address":        {inPDI, hexIE(93, "04"), "UEIPAddresses", "[0]"},
		"8.2.40 no method":         {inURR, hexIE(62, "00"), "MeasurementMethod", ""},
		"8.2.13 no volume":         {inURR, hexIE(31, "00"), "VolumeThreshold", ""},
	} {
		t.Run(name, func(t *testing.T) {
			m := decodeAs[*modification](t, c.message(c.ie))
			if diff := cmp.Diff(&pfcp.Unknown{Tolerated: []string{c.field}}, *c.unknown(m)); diff != "" {
				t.Error(diff)
			}
			*c.unknown(m) = nil
			_, err := m.MarshalBinary()
			if e, ok := errors.AsType[*codec.Error](err); !ok || e.Kind != codec.ErrInvalid || e.Path != "SessionModificationRequest."+c.path+c.field+c.index {
				t.Errorf("encoding it as one's own: %v", err)
			}
		})
	}
	for _, action := range []string{"01", "12", "82", "0c06", "20", "40", "0008", "0018"} {
		if u := *inFAR.unknown(decodeAs[*modification](t, inFAR.message(hexIE(44, action)))); u != nil {
			t.Errorf("Apply Action %s: %+v", action, u)
		}
	}
}

func TestOctetsOfALaterReleaseStayInPlace(t *testing.T) {
	message := func(removal, action string) []byte {
		return wire.Message(52, hexIE(9, hexPDRID, hexIE(95, removal)), hexIE(10, hexIE(108, "00000001"), hexIE(44, action)))
	}
	m := decodeAs[*modification](t, message("00 01 ff", "04 02 ff"))
	m.UpdatePDRs[0].OuterHeaderRemoval.PDUSessionContainer = false
	m.UpdateFARs[0].ApplyAction = &pfcp.ApplyAction{FORW: true}
	got, err := m.MarshalBinary()
	if want := message("00 00 ff", "02 00 ff"); err != nil || !cmp.Equal(got, want) {
		t.Errorf("%x, %v; want %x", got, err, want)
	}
}

func TestProceedComesWithAMessage(t *testing.T) {
	whole := wire.Message(1, "0060 0005 e0000000")
	for i, b := range [][]byte{whole, whole[:10]} {
		m, err := pfcp.Unmarshal(b)
		e, _ := errors.AsType[*pfcp.DecodeError](err)
		// An IE that overruns leaves a message, and a header that is cut short none.
		if (m != nil) != (i == 0) || e.Proceed || e.Cause != 0 || e.MessageType != pfcp.MessageTypeHeartbeatRequest {
			t.Errorf("%x: %v, %+v", b, m, *e)
		}
	}
}
