package mapping_test

import (
	"math/rand/v2"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping"
	"github.com/interwork/interwork/ngap"
	"github.com/interwork/interwork/s1ap"
)

type fields = map[string]string

// targetCases has each target's octets by the figures of TS 29.274 8.51, and what
// tshark shows of it in NGAP and S1AP, where a bit string is left-aligned.
var targetCases = []struct {
	target     mapping.Target
	gtpv2      string
	ngap, s1ap fields
}{
	{
		mapping.Target{Kind: mapping.TargetENB, ID: 0xabcde, IDBits: 20, AreaCode: 0x0102}, "01 993921 0abcde 0102",
		fields{"TargetID": "1", "macroNgENB_ID": "ab:cd:e0", "ePS_TAC": "258"}, fields{"TargetID": "0", "macroENB_ID": "ab:cd:e0", "tAC": "258"},
	},
	{
		mapping.Target{Kind: mapping.TargetENB, ID: 0xabcdef1, IDBits: 28, AreaCode: 0x0102}, "03 993921 0abcdef1 0102",
		fields{"TargetID": "2", "id": "10,85,29,15,105,364,61,101"}, fields{"homeENB_ID": "ab:cd:ef:10", "tAC": "258"},
	},
	{
		mapping.Target{Kind: mapping.TargetENB, ID: 0x2bcde, IDBits: 18, AreaCode: 0x0102}, "04 993921 82bcde 0102",
		fields{"TargetID": "1", "shortMacroNgENB_ID": "af:37:80"}, fields{"TargetID": "0", "short_macroENB_ID": "af:37:80"},
	},
	{
		mapping.Target{Kind: mapping.TargetENB, ID: 0x1abcde, IDBits: 21, AreaCode: 0x0102}, "04 993921 1abcde 0102",
		fields{"TargetID": "1", "longMacroNgENB_ID": "d5:e6:f0"}, fields{"TargetID": "0", "long_macroENB_ID": "d5:e6:f0"},
	},
	{
		mapping.Target{Kind: mapping.TargetGNB, ID: 0x2abcde, IDBits: 22, AreaCode: 0x010203}, "05 993921 16 002abcde 010203",
		fields{"TargetID": "0", "gNB_ID": "aa:f3:78", "tAC": "66051"}, fields{"TargetID": "3", "gNB_ID": "0,aa:f3:78", "fiveGSTAC": "66051"},
	},
	{
		mapping.Target{Kind: mapping.TargetNgENB, ID: 0xabcde, IDBits: 20, AreaCode: 0x010203}, "06 993921 0abcde 010203",
		fields{"TargetID": "0", "macroNgENB_ID": "ab:cd:e0", "tAC": "66051"}, fields{"TargetID": "3", "macroENB_ID": "ab:cd:e0", "fiveGSTAC": "66051"},
	},
	{
		mapping.Target{Kind: mapping.TargetNgENB, ID: 0x2bcde, IDBits: 18, AreaCode: 0x010203}, "07 993921 82bcde 010203",
		fields{"TargetID": "0", "shortMacroNgENB_ID": "af:37:80"}, fields{"TargetID": "3", "short_macroENB_ID": "af:37:80"},
	},
	{
		mapping.Target{Kind: mapping.TargetRNC, ID: 0xfff, AreaCode: 0x0102}, "0009 00 00 993921 0102 ff 0fff",
		fields{"rNC_ID": "4095", "extendedRNC_ID": "", "lAC": "258"}, fields{"rNC_ID": "4095", "extendedRNC_ID": "", "rAC": ""},
	},
	{
		mapping.Target{Kind: mapping.TargetRNC, ID: 0x1001, AreaCode: 0x0102, RAC: 3, HasRAC: true}, "00 993921 0102 03 0001 1001",
		fields{"extendedRNC_ID": "4097"}, fields{"extendedRNC_ID": "4097", "lAC": "258", "rAC": "3"},
	},
	{
		mapping.Target{Kind: mapping.TargetGERANCell, ID: 0x0405, AreaCode: 0x0102, RAC: 3, HasRAC: true}, "02 993921 0102 03 0405",
		nil, fields{"TargetID": "2", "cI": "04:05", "lAC": "258", "rAC": "3"},
	},
}

func TestTargetOnTheWire(t *testing.T) {
	var inNGAP, inS1AP []reading
	for _, tt := range targetCases {
		tt.target.PLMN = homePLMN
		encodesWith(t, targetInGTPv2(t, tt.target), tt.gtpv2)
		inS1AP = append(inS1AP, reading{&s1ap.HandoverRequired{
			Cause: mapping.HandoverCauseToEPS(ngap.Cause{}), TargetID: of(mapping.TargetToS1AP(tt.target)).must(t),
		}, tt.s1ap})
		if tt.ngap == nil {
			of(mapping.TargetToNGAP(tt.target)).fails(t, mapping.ErrUnmappable)
			continue
		}
		inNGAP = append(inNGAP, reading{&ngap.HandoverRequired{
			Cause: mapping.HandoverCauseTo5GS(s1ap.Cause{}), TargetID: of(mapping.TargetToNGAP(tt.target)).must(t),
			PDUSessionResourceListHORqd: ngap.PDUSessionResourceListHORqd{{HandoverRequiredTransfer: []byte{0}}},
		}, tt.ngap})
	}
	tsharkReads(t, "ngap", inNGAP...)
	tsharkReads(t, "s1ap", inS1AP...)
}

func randomTarget(r *rand.Rand) mapping.Target {
	target := mapping.Target{Kind: mapping.TargetKind(1 + r.IntN(5)), PLMN: randomPLMN(r), AreaCode: r.Uint32() >> 16}
	switch target.Kind {
	case mapping.TargetENB:
		target.IDBits = []uint8{18, 20, 21, 28}[r.IntN(4)]
	case mapping.TargetNgENB:
		target.IDBits, target.AreaCode = []uint8{18, 20, 21}[r.IntN(3)], r.Uint32()>>8
	case mapping.TargetGNB:
		target.IDBits, target.AreaCode = uint8(22+r.IntN(11)), r.Uint32()>>8
	default:
		target.ID, target.RAC, target.HasRAC = r.Uint32()>>(16+r.IntN(8)), uint8(r.Uint32()), true
		return target
	}
	target.ID = r.Uint32() >> (32 - target.IDBits)
	if r.IntN(2) == 0 {
		target.SelectedPLMN = randomPLMN(r)
	}
	return target
}

func TestTargetInverts(t *testing.T) {
	forSeeded(func(r *rand.Rand) {
		target := randomTarget(r)
		of(mapping.TargetFromS1AP(of(mapping.TargetToS1AP(target)).must(t))).is(t, target)
		of(mapping.TargetFromGTPv2(of(mapping.TargetToGTPv2(target)).must(t), target.Selected())).is(t, target)
		if target.Kind != mapping.TargetGERANCell {
			id := of(mapping.TargetToNGAP(target)).must(t)
			target.RAC, target.HasRAC = 0, false
			of(mapping.TargetFromNGAP(id)).is(t, target)
		}
	})
}

func TestTargetRefused(t *testing.T) {
	for _, target := range []mapping.Target{
		{},
		{Kind: mapping.TargetENB, IDBits: 20},
		{Kind: mapping.TargetENB, PLMN: homePLMN, IDBits: 22},
		{Kind: mapping.TargetENB, PLMN: homePLMN, IDBits: 20, ID: 1 << 20},
		{Kind: mapping.TargetENB, PLMN: homePLMN, IDBits: 20, AreaCode: 1 << 16},
		{Kind: mapping.TargetNgENB, PLMN: homePLMN, IDBits: 28},
		{Kind: mapping.TargetGNB, PLMN: homePLMN, IDBits: 21},
		{Kind: mapping.TargetGNB, PLMN: homePLMN, IDBits: 32, AreaCode: 1 << 24},
		{Kind: mapping.TargetRNC, PLMN: homePLMN, ID: 1 << 16},
	} {
		of(mapping.TargetToNGAP(target)).fails(t, codec.ErrInvalid)
		of(mapping.TargetToS1AP(target)).fails(t, codec.ErrInvalid)
		of(mapping.TargetToGTPv2(target)).fails(t, codec.ErrInvalid)
		of(mapping.TargetFQDN(target)).fails(t, codec.ErrInvalid)
	}
	noRAC := mapping.Target{Kind: mapping.TargetGERANCell, PLMN: homePLMN}
	of(mapping.TargetToGTPv2(noRAC)).fails(t, mapping.ErrUnmappable)
	of(mapping.TargetFQDN(noRAC)).fails(t, mapping.ErrUnmappable)

	inNGAP := func(node ngap.GlobalRANNodeID, snpn *ngap.NID) outcome[mapping.Target] {
		return of(mapping.TargetFromNGAP(ngap.TargetID{TargetRANNodeID: &ngap.TargetRANNodeID{GlobalRANNodeID: node, SelectedTargetSNPNIdentity: snpn}}))
	}
	gnb := func(id *codec.Bits) ngap.GlobalRANNodeID {
		return ngap.GlobalRANNodeID{GlobalGNBID: &ngap.GlobalGNBID{GNBID: ngap.GNBID{GNBID: id}}}
	}
	inNGAP(ngap.GlobalRANNodeID{GlobalN3IWFID: &ngap.GlobalN3IWFID{}}, nil).fails(t, mapping.ErrUnmappable)
	inNGAP(gnb(&codec.Bits{Length: 22}), new(ngap.NID)).fails(t, mapping.ErrUnmappable)
	inNGAP(gnb(&codec.Bits{Value: 1 << 32, Length: 32}), nil).fails(t, codec.ErrInvalid)
	inNGAP(gnb(nil), nil).fails(t, codec.ErrInvalid)
	inNGAP(ngap.GlobalRANNodeID{GlobalNgENBID: &ngap.GlobalNgENBID{}}, nil).fails(t, codec.ErrInvalid)
	of(mapping.TargetFromNGAP(ngap.TargetID{})).fails(t, codec.ErrInvalid)
	of(mapping.TargetFromS1AP(s1ap.TargetID{Unknown: &s1ap.Unknown{}})).fails(t, mapping.ErrUnmappable)
	of(mapping.TargetFromS1AP(s1ap.TargetID{TargetgNgRanNodeID: &s1ap.TargetNgRanNodeID{}})).fails(t, codec.ErrInvalid)
	of(mapping.TargetFromGTPv2(gtpv2.TargetIdentification{ENGNB: &gtpv2.TargetENGNB{}}, ident.PLMN{})).fails(t, mapping.ErrUnmappable)
}

func TestTargetFQDN(t *testing.T) {
	for want, target := range map[string]mapping.Target{
		"tac-lb02.tac-hb01.tac.epc.mnc001.mcc001":             {Kind: mapping.TargetENB, IDBits: 20, AreaCode: 0x102, SelectedPLMN: ident.MustParsePLMN("001-01")},
		"tac-lb03.tac-mb02.tac-hb01.5gstac.5gc.mnc123.mcc999": {Kind: mapping.TargetGNB, IDBits: 22, AreaCode: 0x10203},
		"rnc1001.rnc.epc.mnc123.mcc999":                       {Kind: mapping.TargetRNC, ID: 0x1001},
		"rac0003.lac0102.rac.epc.mnc123.mcc999":               {Kind: mapping.TargetGERANCell, AreaCode: 0x102, RAC: 3, HasRAC: true},
	} {
		target.PLMN = homePLMN
		of(mapping.TargetFQDN(target)).is(t, want+".3gppnetwork.org")
	}
}

func targetInGTPv2(t *testing.T, target mapping.Target) codec.Message {
	t.Helper()
	return &gtpv2.ConfigurationTransferTunnel{Container: gtpv2.FContainer{Type: 3}, TargetID: of(mapping.TargetToGTPv2(target)).must(t)}
}
