package pfcp

import (
	"encoding/json"
	"errors"
	"reflect"
	"testing"

	"github.com/interwork/interwork/codec"
)

// The JSON form is stored, so these may never change.
func TestJSONOfValues(t *testing.T) {
	for want, value := range map[string]any{
		`"SessionContextNotFound"`: CauseSessionContextNotFound,
		`200`:                      Cause(200),
		`[1,63]`:                   []QFI{1, 63},
		`{"forw":true,"length":2}`: ApplyAction{FORW: true},
		`{"forw":true}`:            ApplyAction{FORW: true, Length: 1},
		`"2026-01-02T03:04:05Z"`:   moment,
		`"ims"`:                    NetworkInstance("ims"),
		`{"labels":"ims.gprs"}`:    NetworkInstance("\x03ims\x04gprs"),
		`{"hex":"03696d7300"}`:     NetworkInstance("\x03ims\x00"),
		`"café"`:                   Text("café"),
		`{"hex":"61ff"}`:           Text("a\xff"),
		`"1-00007b"`:               SNSSAI{SST: 1, HasSD: true, SD: 123},
		`{"fqdn":"upf.example"}`:   NodeID{FQDN: "upf.example"},
		`{"unit":"10m","value":3}`: Timer{TimerUnit10Minutes, 3},

		`{"source":"00:00:5e:00:53:01"}`:                                   MACAddress{Source: &mac},
		`"00000000-0000-0000-0000-0000000000ab"`:                           NFInstanceID{15: 0xab},
		`{"teid":1,"ipv4":"192.0.2.1","ipv6":"2001:db8::1"}`:               FTEID{TEID: 1, IPv4: v4, IPv6: v6},
		`{"choose":true,"chooseIPv4":true,"chooseID":0}`:                   FTEID{Choose: true, ChooseIPv4: true, ChooseID: u8(0)},
		`{"headers":{"gtpuIPv4":true},"teid":1,"ipv4":"192.0.2.1"}`:        OuterHeaderCreation{Headers: CreatedHeaders{GTPUIPv4: true}, TEID: 1, IPv4: v4},
		`{"header":"GTP-U/UDP/IP","pduSessionContainer":true}`:             OuterHeaderRemoval{Header: RemovedHeaderGTPU, PDUSessionContainer: true},
		`{"uplink":"Open","downlink":"Closed"}`:                            GateStatus{Downlink: GateClosed},
		`{"octets":{"total":18446744073709551615},"packets":{"uplink":0}}`: VolumeMeasurement{Volume{Total: u64(1<<64 - 1)}, Volume{Uplink: u64(0)}},
	} {
		if got, err := json.Marshal(value); err != nil || string(got) != want {
			t.Errorf("wrote %s, %v, want %s", got, err, want)
		}
		checkJSONRoundTrip(t, value)
	}
}

func TestJSONOfValuesIsReadStrictly(t *testing.T) {
	for data, like := range map[string]any{
		`{}`: NetworkInstance{}, `{"labels":"a","hex":"00"}`: NetworkInstance{}, `{"labels":"a..b"}`: NetworkInstance{}, `{"label":"a"}`: NetworkInstance{}, `7`: NetworkInstance{},
		`{"hex":"6"}`: Text(""), `{"text":"a"}`: Text(""), `null`: Text(""),
		`"00-00-5e-00-53-01"`: MAC{}, `"00005e:005301"`: MAC{}, `"0000000000000000000000000000000000ab"`: NFInstanceID{},
		`"Accepted"`: Cause(0), `{"forward":true}`: ApplyAction{}, `{"uplink":1}`: BitRates{}, `{"ipv4":"192.0.2"}`: FTEID{},
	} {
		got, err := valueFromJSON(like, []byte(data))
		if _, ok := errors.AsType[*codec.Error](err); !ok {
			t.Errorf("%v from %s: got %v, %v", reflect.TypeOf(like), data, got, err)
		}
	}
	var m SessionModificationRequest
	err := json.Unmarshal([]byte(`{"header":{"sequenceNumber":1},"updatePDRs":[{"pdrID":1,"pdi":{"sourceInterface":0,"applicationID":{"hex":7}}}]}`), &m)
	if e, _ := errors.AsType[*codec.Error](err); e == nil || e.Path != "SessionModificationRequest.UpdatePDRs[0].PDI.ApplicationID.Hex" {
		t.Errorf("got %v", err)
	}
}
