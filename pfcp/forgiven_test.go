package pfcp_test

import (
	"testing"

	"github.com/interwork/interwork/internal/test/tlvtest"
)

func TestOddFieldsAreForgiven(t *testing.T) {
	at := func(places ...string) []string { return places }
	association := func(nodeID string) []byte { return wire.Message(5, hexIE(60, "02", nodeID), hexIE(96, "e7cfd6f5")) }
	nodeID := at("AssociationSetupRequest.NodeID.FQDN 8 invalid")
	// The IE is at octet 35.
	inPDI := func(ie string) []byte { return wire.Message(52, hexIE(9, hexPDRID, hexIE(2, hexIE(20, "00"), ie))) }
	pdi := func(name string) []string {
		return at("SessionModificationRequest.UpdatePDRs[0].PDI." + name + " 35 invalid")
	}
	type forgiven = tlvtest.Forgiven
	wire.Forgives(t, map[string]forgiven{
		"nothing":                   {Message: establish(hexPDR, hexFAR)},
		"a vendor's IE, a removal":  {Message: wire.Message(52, hexIE(9, hexPDRID, hexIE(109)), hexIE(0x8001, "7ed9"))},
		"a Node ID with spaces":     {Message: association("0e 63702031203a20736974652d6162"), JSON: `"fqdn":"cp 1 : site-ab"`, Found: nodeID},
		"a Node ID as dotted text":  {Message: association("7570662e6f7267"), JSON: `"fqdn":"upf.org"`, Found: nodeID},
		"and with a dot and a zero": {Message: association("7570662e6f72672e00"), JSON: `"fqdn":"upf.org"`, Found: nodeID},
		"a Node ID in UTF-8":        {Message: association("05 636166c3a9"), JSON: `"fqdn":"café"`, Found: nodeID},
		"a Node ID that is no text": {Message: association("02 61ff"), JSON: `"fqdn":"a\\255"`, Found: nodeID},

		"an address flagged, and to be chosen": {Message: inPDI(hexIE(93, "12")), JSON: `[{"chooseIPv4":true}]`, Found: pdi("UEIPAddresses[0].IPv4")},
		"the same with zeros":                  {Message: inPDI(hexIE(93, "12 00000000")), JSON: `[{"chooseIPv4":true}]`, Found: pdi("UEIPAddresses[0].IPv4")},
		"the same with an address":             {Message: inPDI(hexIE(93, "12 c0000201")), JSON: `[{"ipv4":"192.0.2.1"}]`, Found: pdi("UEIPAddresses[0].IPv4")},
		"a CHOOSE ID without CHOOSE":           {Message: inPDI(hexIE(21, "09 00000001 c0000201 05")), JSON: `{"teid":1,"ipv4":"192.0.2.1"}`, Found: pdi("LocalFTEID.ChooseID")},
		"an empty flow description":            {Message: inPDI(hexIE(23, "11 00 0000 00000007")), JSON: `[{"id":7}]`, Found: pdi("SDFFilters[0].FlowDescription")},
		"a User ID with a faulty IMSI": {
			Message: establish(hexPDR, hexFAR, hexIE(141, "05 02 21a3 02 2143")), JSON: `"userID":{"msisdn":"1234"}`,
			Found: at("SessionEstablishmentRequest.UserID.IMSI 78 invalid"),
		},
		"an empty Apply Action": {
			Message: wire.Message(52, hexIE(10, hexIE(108, "00000001"), hexIE(44, "00"))), Found: at("SessionModificationRequest.UpdateFARs[0].ApplyAction 28 invalid"),
		},
		"an optional group that lacks IEs": {
			Message: wire.Message(53, hexAccepted, hexIE(51, hexIE(53, "ff"))),
			Found:   at("SessionModificationResponse.LoadControlInformation.LoadMetric 25 invalid", "SessionModificationResponse.LoadControlInformation.SequenceNumber 30 missing"),
		},
	})
}
