package nas_test

import (
	"bytes"
	"encoding/json"
	"fmt"
	"log/slog"
	"net/netip"
	"reflect"
	"strings"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/internal/test/reference"
	"github.com/interwork/interwork/mapping/nas"
)

func addr(s string) netip.Addr { return netip.MustParseAddr(s) }

func addrs(list string) (all []netip.Addr) {
	for s := range strings.FieldsSeq(list) {
		all = append(all, addr(s))
	}
	return all
}

func fullRequest() nas.ConfigurationRequest {
	return nas.ConfigurationRequest{
		DNSIPv4: true, DNSIPv6: true, PCSCFIPv4: true, PCSCFIPv6: true, IPv4MTU: true, NonIPMTU: true, EthernetMTU: true, UnstructuredMTU: true,
		PPP: nas.PPP{
			PAP: []nas.PAP{{Code: nas.PAPRequest, ID: 1, PeerID: "user", Password: "secret"}},
			CHAP: []nas.CHAP{
				{Code: nas.CHAPChallenge, ID: 2, Value: []byte{1, 2}, Name: "ue"}, {Code: nas.CHAPResponse, ID: 2, Value: []byte{3}, Name: "user"},
			},
			IPCP: []nas.IPCP{{
				Code: nas.IPCPRequest, ID: 3, Address: addr("192.0.2.7"), PrimaryDNS: addr("0.0.0.0"), SecondaryDNS: addr("192.0.2.54"),
				Other: []nas.Parameter{{ID: 130, Contents: []byte{192, 0, 2, 137}}},
			}},
		},
	}
}

func fullConfiguration() nas.Configuration {
	return nas.Configuration{
		DNS: addrs("192.0.2.53 2001:db8::53 192.0.2.54"), PCSCF: addrs("2001:db8::5060 192.0.2.60"),
		IPv4MTU: 1400, NonIPMTU: 1358, EthernetMTU: 1500, UnstructuredMTU: 1280,
		PPP: nas.PPP{
			PAP:  []nas.PAP{{Code: nas.PAPNak, ID: 1, Message: "no"}},
			CHAP: []nas.CHAP{{Code: nas.CHAPSuccess, ID: 2, Message: "welcome"}, {Code: nas.CHAPFailure, ID: 3}},
		},
	}
}

func uplinkWith(request nas.ConfigurationRequest) (p nas.UplinkPCO, err error) {
	err = p.SetRequest(request)
	return p, err
}

func downlinkWith(c nas.Configuration) (p nas.DownlinkPCO, err error) {
	err = p.SetConfiguration(c)
	return p, err
}

// deeplySame is for values with addresses, which go-cmp does not look into.
func deeplySame[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Fatalf("%s:\n got %+v\nwant %+v", what, got, want)
	}
}

func TestTsharkReadsTheCommonUnits(t *testing.T) {
	t.Parallel()
	up := must(must(uplinkWith(fullRequest())).MarshalBinary())
	down := must(must(downlinkWith(fullConfiguration().For(fullRequest()))).MarshalBinary())
	packets := reference.Dissect(t, "nas-eps_plain", message(connectivityRequest, ie(0x27, up)), message(modifyBearerRequest, ie(0x27, down)))
	shows(t, packets[0], "", map[string]string{
		"gsm_a.gm.sm.pco_pid": "0xc023 0xc223 0xc223 0x8021 0x0001 0x0003 0x000c 0x000d 0x0010 0x0015 0x0020 0x0021",
		"pap.code":            "1", "pap.identifier": "1", "pap.peer_id": "user", "pap.password": "secret",
		"chap.code": "1 2", "chap.identifier": "2 2", "chap.value": "01:02 03", "chap.name": "ue user",
		"ppp.code": "1", "ppp.identifier": "3", "ipcp.opt.ip_address": "192.0.2.7", "ipcp.opt.pri_dns_address": "0.0.0.0",
		"ipcp.opt.sec_dns_address": "192.0.2.54", "ipcp.opt.pri_nbns_address": "192.0.2.137",
	})
	shows(t, packets[1], "gsm_a.gm.sm.pco.", map[string]string{
		"dns.ipv4": "192.0.2.53 192.0.2.54", "dns.ipv6": "2001:db8::53", "pcscf.ipv4": "192.0.2.60", "pcscf.ipv6": "2001:db8::5060",
		"ipv4_link_mtu_size": "1400", "non_ip_link_mtu_size": "1358", "eth_frame_payload_mtu": "1500", "unstruct_link_mtu": "1280",
	})
	shows(t, packets[1], "", map[string]string{
		"pap.code": "3", "pap.message": "no", "chap.code": "3 4", "chap.message": "welcome",
		"ppp.code": "2 3 4", "ppp.identifier": "3 3 3", "ipcp.opt.pri_dns_address": "192.0.2.53",
	})
}

func TestViewsInvert(t *testing.T) {
	up := must(decode[nas.UplinkPCO](must(must(uplinkWith(fullRequest())).MarshalBinary())))
	deeplySame(t, "request", up.Request(), fullRequest())
	down := must(decode[nas.DownlinkPCO](must(must(downlinkWith(fullConfiguration())).MarshalBinary())))
	deeplySame(t, "configuration", down.Configuration(), fullConfiguration())
	same(t, "checks", []error{up.Check(), down.Check()}, []error{nil, nil})

	for id, want := range map[uint16]nas.ConfigurationRequest{
		0x01: {PCSCFIPv6: true}, 0x03: {DNSIPv6: true}, 0x0c: {PCSCFIPv4: true}, 0x0d: {DNSIPv4: true},
		0x10: {IPv4MTU: true}, 0x15: {NonIPMTU: true}, 0x20: {EthernetMTU: true}, 0x21: {UnstructuredMTU: true},
	} {
		same(t, "the one unit", must(uplinkWith(want)).Other, []nas.Container{{ID: id}})
	}

	up.Other = append(up.Other, nas.Container{ID: 0x0a})
	same(t, "error", up.SetRequest(nas.ConfigurationRequest{DNSIPv4: true}), nil)
	same(t, "units", up.Other, []nas.Container{{ID: 0x0d}, {ID: 0x0a}})
}

func TestConfigurationForARequest(t *testing.T) {
	operator := fullConfiguration()
	operator.PPP = nas.PPP{IPCP: []nas.IPCP{{Code: nas.IPCPAck}}}
	deeplySame(t, "nothing asked", operator.For(nas.ConfigurationRequest{}), nas.Configuration{})
	deeplySame(t, "some asked", operator.For(nas.ConfigurationRequest{DNSIPv6: true, PCSCFIPv4: true, NonIPMTU: true}),
		nas.Configuration{DNS: addrs("2001:db8::53"), PCSCF: addrs("192.0.2.60"), NonIPMTU: 1358})

	request := fullRequest()
	deeplySame(t, "IPCP", operator.For(request).IPCP, []nas.IPCP{
		{Code: nas.IPCPAck, ID: 3, SecondaryDNS: addr("192.0.2.54")},
		{Code: nas.IPCPNak, ID: 3, PrimaryDNS: addr("192.0.2.53")},
		{Code: nas.IPCPReject, ID: 3, Address: addr("192.0.2.7"), Other: request.IPCP[0].Other},
	})
	unknown := addr("0.0.0.0")
	request.IPCP = []nas.IPCP{
		{Code: nas.IPCPRequest, ID: 1, PrimaryDNS: unknown, SecondaryDNS: unknown}, {Code: nas.IPCPAck}, {Code: nas.IPCPRequest, ID: 2},
	}
	deeplySame(t, "one server", nas.Configuration{DNS: addrs("192.0.2.53")}.For(request).IPCP, []nas.IPCP{
		{Code: nas.IPCPNak, ID: 1, PrimaryDNS: addr("192.0.2.53")}, {Code: nas.IPCPReject, ID: 1, SecondaryDNS: unknown}, {Code: nas.IPCPAck, ID: 2},
	})
	same(t, "no server", nas.Configuration{}.For(request).IPCP[0].Code, nas.IPCPReject)
}

func TestFaultyCommonUnitIsPassedOver(t *testing.T) {
	for units, text := range map[string]string{
		"000d 05 c000023500":         "Other[0].Contents",
		"0003 04 c0000235":           "Other[0].Contents",
		"000c 04 00000000":           "0.0.0.0 is not",
		"0010 03 057800":             "Other[0].Contents",
		"8021 04 05000004":           "Other[0].Code",
		"8021 04 01000003":           "Other[0].Length",
		"8021 06 01000006 8101":      "Option.Length at octet 4",
		"8021 06 01000006 8106":      "truncated",
		"c023 06 01000006 0161":      "Other[0].Password",
		"c023 04 00000004":           "Other[0].Code",
		"c223 05 01000005 00":        "Other[0].Value",
		"c223 04 03000005 0010 0100": "Other[0]",
	} {
		p := must(decode[nas.DownlinkPCO](unhex("80" + units + "0010 02 0578 0010 02 0500")))
		deeplySame(t, units, p.Configuration(), nas.Configuration{IPv4MTU: 1400})
		if err := p.Check(); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("%s: got %v, want %q", units, err, text)
		}
	}
	fails(t, must(decode[nas.UplinkPCO](unhex("80 8021 01 01"))).Check(), codec.ErrTruncated, "UplinkPCO.Other[0]")
	fails(t, nas.UplinkPCO{PDUSessionID: 16}.Check(), codec.ErrInvalid, "PDUSessionID")

	odd := must(decode[nas.DownlinkPCO](unhex("80 c023 05 02010004ff c023 06 02020006 00ff 8021 13 03000013 8106c0000235 8106c0000236 8303ff")))
	deeplySame(t, "padding, no message, and odd options", odd.Configuration().PPP, nas.PPP{
		PAP: []nas.PAP{{Code: nas.PAPAck, ID: 1}, {Code: nas.PAPAck, ID: 2}},
		IPCP: []nas.IPCP{{Code: nas.IPCPNak, PrimaryDNS: addr("192.0.2.53"), Other: []nas.Parameter{
			{ID: 129, Contents: []byte{192, 0, 2, 54}}, {ID: 131, Contents: []byte{0xff}},
		}}},
	})
}

func TestFaultyConfigurationIsNotSet(t *testing.T) {
	long := strings.Repeat("a", 250)
	for text, c := range map[string]nas.Configuration{
		"Configuration.DNS[1]":           {DNS: []netip.Addr{addr("192.0.2.53"), {}}},
		"PCSCF[0]":                       {PCSCF: addrs("::")},
		"IPCP[0].Code":                   {PPP: nas.PPP{IPCP: []nas.IPCP{{}}}},
		"IPCP[0].PrimaryDNS":             {PPP: nas.PPP{IPCP: []nas.IPCP{{Code: nas.IPCPNak, PrimaryDNS: addr("2001:db8::53")}}}},
		"Authenticate-Ack has no PeerID": {PPP: nas.PPP{PAP: []nas.PAP{{Code: nas.PAPAck, Password: "a"}}}},
		"Request has no Message":         {PPP: nas.PPP{PAP: []nas.PAP{{Code: nas.PAPRequest, Message: "a"}}}},
		"PAP[0]: over the limit":         {PPP: nas.PPP{PAP: []nas.PAP{{Code: nas.PAPRequest, PeerID: long}}}},
		"Success has no Value":           {PPP: nas.PPP{CHAP: []nas.CHAP{{Code: nas.CHAPSuccess, Name: "a"}}}},
		"Response has no Message":        {PPP: nas.PPP{CHAP: []nas.CHAP{{Code: nas.CHAPResponse, Message: "a"}}}},
		"CHAP[0].Value":                  {PPP: nas.PPP{CHAP: []nas.CHAP{{Code: nas.CHAPChallenge}}}},
	} {
		p := fullPCO()
		if err := p.SetConfiguration(c); err == nil || !strings.Contains(err.Error(), text) {
			t.Errorf("got %v, want %q", err, text)
		}
		same(t, "PCO", p, fullPCO())
	}
}

func TestPasswordIsNotLogged(t *testing.T) {
	request := fullRequest()
	var out bytes.Buffer
	fmt.Fprintf(&out, "%v %+v %#v %s", request, request, request, must(json.Marshal(request)))
	for _, handler := range []slog.Handler{slog.NewTextHandler(&out, nil), slog.NewJSONHandler(&out, nil)} {
		slog.New(handler).Info("pco", "request", request, "password", request.PAP[0].Password)
	}
	same(t, "the password shows", strings.Contains(out.String(), "secret"), false)
	same(t, "names", fmt.Sprint(nas.IPCPNak, nas.PAPNak, nas.CHAPFailure, request.PAP[0].Password), "Configure-Nak Authenticate-Nak Failure[redacted]")
}

// Whatever a view reads can be set again, and so can the answer to any request.
func FuzzConfiguration(f *testing.F) {
	f.Add(must(must(uplinkWith(fullRequest())).MarshalBinary()))
	f.Add(must(must(downlinkWith(fullConfiguration())).MarshalBinary()))
	f.Fuzz(func(t *testing.T, b []byte) {
		if up, err := decode[nas.UplinkPCO](b); err == nil {
			_ = up.Check()
			deeplySame(t, "request", must(uplinkWith(up.Request())).Request(), up.Request())
			must(downlinkWith(fullConfiguration().For(up.Request())))
		}
		if down, err := decode[nas.DownlinkPCO](b); err == nil {
			_ = down.Check()
			deeplySame(t, "configuration", must(downlinkWith(down.Configuration())).Configuration(), down.Configuration())
		}
	})
}

func ExampleConfiguration_For() {
	var fromUE nas.UplinkPCO
	if err := fromUE.UnmarshalBinary([]byte{0x80, 0x00, 0x0d, 0, 0x00, 0x10, 0}); err != nil {
		panic(err)
	}
	operator := nas.Configuration{
		DNS:     []netip.Addr{netip.MustParseAddr("192.0.2.53"), netip.MustParseAddr("2001:db8::53")},
		IPv4MTU: 1400,
	}
	var toUE nas.DownlinkPCO
	if err := toUE.SetConfiguration(operator.For(fromUE.Request())); err != nil {
		panic(err)
	}
	octets, err := toUE.MarshalBinary()
	fmt.Printf("%x %v\n", octets, err)
	// Output: 80000d04c00002350010020578 <nil>
}
