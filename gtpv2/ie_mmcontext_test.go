package gtpv2

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"log/slog"
	"reflect"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/interwork/interwork/internal/run/field"
)

// counting returns n octets that count up from first, and their hex.
func counting(first byte, n int) ([]byte, string) {
	b := make([]byte, n)
	for i := range b {
		b[i] = first + byte(i)
	}
	return b, " " + hex.EncodeToString(b) + " "
}

var (
	testKASME, kasmeHex = counting(0x20, 32)
	testNH, nhHex       = counting(0x40, 32)
	testCK, ckHex       = counting(0x60, 16)
	testIK, ikHex       = counting(0x70, 16)
	testKc, kcHex       = counting(0x80, 8)
	testRAND, randHex   = counting(0x90, 16)
	testAUTN, autnHex   = counting(0xa0, 16)
	testXRES, xresHex   = counting(0xb0, 8)
	testOld, oldHex     = counting(0xc0, 32)

	testTriplet    = Triplet{RAND(testRAND), testXRES[:4], Key64(testKc)}
	tripletHex     = randHex + "b0b1b2b3" + kcHex
	testQuintuplet = Quintuplet{RAND(testRAND), testXRES, Key128(testIK), Key128(testCK), testAUTN}
	quintupletHex  = randHex + "08" + xresHex + ikHex + ckHex + "10" + autnHex
	testQuadruplet = Quadruplet{RAND(testRAND), testXRES, testAUTN, Key256(testOld)}
	quadrupletHex  = randHex + "08" + xresHex + "10" + autnHex + oldHex

	testUE = UEParameters{
		DRX: new(uint16(0x0a00)), SubscribedAMBR: &AMBR{1, 2}, UsedAMBR: &AMBR{3, 4},
		NetworkCapability: []byte{0xe0, 0x60}, MSNetworkCapability: []byte{0xe5, 0xe0, 0x24}, MEI: "1234567890123456",
		AccessRestriction: AccessRestriction{UNA: true, GANA: true, ENA: true, NBNA: true}, VoiceDomainPreference: []byte{3},
	}
	testRateControl = []APNRateControl{{APN: "ims", Status: APNRateControlStatus{1, 2, 3, 0xed01b425_00000000}}}
)

const (
	drxHex          = " 0a00 "
	capabilitiesHex = " 00000001 00000002 00000003 00000004  02 e060  03 e5e024  08 2143658709214365 "
	ueHex           = drxHex + capabilitiesHex + "55 01 03 "
	rateControlHex  = " 001c 001a 0004 03696d73 00000001 00000002 00000003 ed01b42500000000 "
)

func fullEPSContext() *EPSContext {
	return &EPSContext{
		KSI: 1, NASIntegrity: NASIntegrityEIA2, NASCipher: NASCipherEEA3, DownlinkCount: 0x010207, UplinkCount: 0xfffe0c,
		KASME: Key256(testKASME), Quadruplets: []Quadruplet{testQuadruplet, testQuadruplet}, Quintuplets: []Quintuplet{testQuintuplet},
		NextHop: &NextHop{Key256(testNH), 3}, UE: testUE,
		Old:                          &OldEPSContext{KSI: 5, KASME: Key256(testOld), NextHop: &NextHop{Key256(testKASME), 6}},
		RadioCapabilityForPaging:     []byte{0, 0},
		ExtendedAccessRestriction:    &ExtendedAccessRestriction{NRSRNA: true, NRNA: true, NRUNA: true},
		AdditionalSecurityCapability: []byte{0xf0, 0, 0x70, 0}, NRSecurityCapability: []byte{0xe0, 0x60},
		APNRateControl: testRateControl, CoreNetworkRestrictions: new(CoreNetworkRestricted5GC),
		RadioCapabilityID: []byte{0x10, 0x32}, SecurityContextType: SecurityContextMapped, TRIDI: true,
	}
}

// epsTrailingParts is the octets of fullEPSContext from the voice domain preference on.
var epsTrailingParts = []struct {
	part   MMContextPart
	octets string
	clear  func(*EPSContext)
}{
	{MMContextPartVoiceDomainPreference, "01 03", func(c *EPSContext) { c.UE.VoiceDomainPreference = nil }},
	{MMContextPartRadioCapabilityForPaging, "0002 0000", func(c *EPSContext) { c.RadioCapabilityForPaging = nil }},
	{MMContextPartExtendedAccessRestriction, "01 15", func(c *EPSContext) { c.ExtendedAccessRestriction = nil }},
	{MMContextPartAdditionalSecurityCapability, "04 f0007000", func(c *EPSContext) { c.AdditionalSecurityCapability = nil }},
	{MMContextPartNRSecurityCapability, "02 e060", func(c *EPSContext) { c.NRSecurityCapability = nil }},
	{MMContextPartAPNRateControl, rateControlHex, func(c *EPSContext) { c.APNRateControl = nil }},
	{MMContextPartCoreNetworkRestrictions, "04 00000002", func(c *EPSContext) { c.CoreNetworkRestrictions = nil }},
	{MMContextPartRadioCapabilityID, "02 1032", func(c *EPSContext) { c.RadioCapabilityID = nil }},
	{MMContextPartSecurityContextType, "06", func(c *EPSContext) { c.SecurityContextType, c.TRIDI = 0, false }},
}

// epsSamples has the full EPS context, and the same as each older release ends it.
func epsSamples() (samples []sample) {
	octets := "99 2b a3 010207 fffe0c" + kasmeHex + quadrupletHex + quadrupletHex + quintupletHex + drxHex + nhHex + "03" +
		capabilitiesHex + "55 ae" + oldHex + kasmeHex
	for i, next := range epsTrailingParts {
		context := fullEPSContext()
		context.EndsBefore = next.part
		for _, later := range epsTrailingParts[i:] {
			later.clear(context)
		}
		samples = append(samples, sample{MMContext{EPS: context}, octets})
		octets += " " + next.octets
	}
	return append(samples, sample{MMContext{EPS: fullEPSContext()}, octets})
}

func contextSamples() []sample {
	ck, ik, kc, kasme := Key128(testCK), Key128(testIK), Key64(testKc), Key256(testKASME)
	quintuplets := []Quintuplet{testQuintuplet, testQuintuplet}
	const noCounts, noCapabilities = " 000000 000000 ", " 00 00 00 "
	return append(epsSamples(), []sample{
		// With no flag set, and then with one at a time of those that the full context sets together.
		{MMContext{EPS: &EPSContext{KASME: kasme}}, "80 00 00" + noCounts + kasmeHex + noCapabilities + "00 00 0000 00 00 00 0000 00 00 00"},
		{MMContext{EPS: &EPSContext{KASME: kasme, EndsBefore: MMContextPartAccessRestriction}}, "80 00 00" + noCounts + kasmeHex + noCapabilities},
		{
			MMContext{EPS: &EPSContext{KASME: kasme, NextHop: &NextHop{Key256(testNH), 7}, UE: UEParameters{SubscribedAMBR: &AMBR{1, 2},
				AccessRestriction: AccessRestriction{GENA: true, GANA: true, HNNA: true, NBNA: true}}, EndsBefore: MMContextPartVoiceDomainPreference}},
			"90 00 80" + noCounts + kasmeHex + nhHex + "07 00000001 00000002" + noCapabilities + "66",
		},
		{
			MMContext{EPS: &EPSContext{KASME: kasme, UE: UEParameters{DRX: testUE.DRX, UsedAMBR: &AMBR{3, 4},
				AccessRestriction: AccessRestriction{INA: true, ENA: true, HNNA: true, NBNA: true}}, EndsBefore: MMContextPartVoiceDomainPreference}},
			"88 02 00" + noCounts + kasmeHex + drxHex + "00000003 00000004" + noCapabilities + "78",
		},
		{
			MMContext{EPS: &EPSContext{
				KASME: kasme, UE: UEParameters{AccessRestriction: AccessRestriction{ECNA: true}}, Old: &OldEPSContext{KSI: 2, KASME: Key256(testOld), RLOS: true},
				ExtendedAccessRestriction: &ExtendedAccessRestriction{USSRNA: true, NRNA: true}, SecurityContextType: SecurityContextNative,
			}},
			"80 01 00" + noCounts + kasmeHex + noCapabilities + "80 50" + oldHex + "00 0000 01 06 00 00 0000 00 00 01",
		},
		{
			MMContext{GSMTriplets: &GSMTripletsContext{CKSN: 2, Cipher: GPRSCipherGEA3, Kc: kc, Triplets: []Triplet{testTriplet, testTriplet}, UE: testUE}},
			"0a 43 03" + kcHex + tripletHex + tripletHex + ueHex,
		},
		{
			MMContext{GSMTriplets: &GSMTripletsContext{Kc: kc, UE: UEParameters{SubscribedAMBR: &AMBR{1, 2}}, EndsBefore: MMContextPartVoiceDomainPreference}},
			"00 01 00" + kcHex + "00000001 00000002" + noCapabilities + "00",
		},
		{
			MMContext{UMTSCipherQuintuplets: &UMTSCipherQuintupletsContext{
				KSI: 3, Cipher: GPRSCipherGEA2, Protection: GPRSProtection{new(GPRSIntegrityGIA5), true, new(uint8(9))},
				CK: ck, IK: ik, Quintuplets: quintuplets, UE: testUE, HigherBitrates: new(true),
			}},
			"2b 5f 2a" + ckHex + ikHex + quintupletHex + quintupletHex + ueHex + "01 01 09",
		},
		{
			MMContext{UMTSCipherQuintuplets: &UMTSCipherQuintupletsContext{Protection: GPRSProtection{UserPlane: true}, CK: ck, IK: ik, EndsBefore: MMContextPartHigherBitrates}},
			"20 08 00" + ckHex + ikHex + noCapabilities + "00 00",
		},
		{
			MMContext{GSMCipherQuintuplets: &GSMCipherQuintupletsContext{CKSN: 4, Cipher: GPRSCipherGEA1, Kc: kc, Quintuplets: quintuplets, UE: testUE, HigherBitrates: new(false)}},
			"4c 43 01" + kcHex + quintupletHex + quintupletHex + ueHex + "01 00",
		},
		{MMContext{GSMCipherQuintuplets: &GSMCipherQuintupletsContext{Kc: kc}}, "40 00 00" + kcHex + noCapabilities + "00 00 00"},
		{
			MMContext{UMTSQuintuplets: &UMTSQuintupletsContext{
				KSI: 5, Protection: GPRSProtection{Algorithm: new(GPRSIntegrityGIA4), IOVUpdates: new(uint8(9))}, CK: ck, IK: ik, Quintuplets: quintuplets,
				UE: testUE, HigherBitrates: new(true), ExtendedAccessRestriction: &ExtendedAccessRestriction{NRSRNA: true},
			}},
			"6d 57 04" + ckHex + ikHex + quintupletHex + quintupletHex + ueHex + "01 01 09 01 01",
		},
		{
			MMContext{UMTSQuintuplets: &UMTSQuintupletsContext{Protection: GPRSProtection{IOVUpdates: new(uint8(1))}, CK: ck, IK: ik, EndsBefore: MMContextPartExtendedAccessRestriction}},
			"60 10 00" + ckHex + ikHex + noCapabilities + "00 00 00 01",
		},
		{
			MMContext{UMTSQuadruplets: &UMTSQuadrupletsContext{KSI: 6, CK: ck, IK: ik, Quadruplets: []Quadruplet{testQuadruplet}, Quintuplets: quintuplets, UE: testUE, APNRateControl: testRateControl}},
			"ae 47 00" + ckHex + ikHex + quadrupletHex + quintupletHex + quintupletHex + ueHex + rateControlHex,
		},
		{MMContext{UMTSQuadruplets: &UMTSQuadrupletsContext{CK: ck, IK: ik, EndsBefore: MMContextPartAPNRateControl}}, "a0 00 00" + ckHex + ikHex + noCapabilities + "00 00"},
	}...)
}

// Each sample of a context is checked both ways by TestValuesMatchTheirFigures.
// These are the two faults by name: counts of 16 bits, and flags not heeded.
func TestPitfallMMContextCountsAndFlags(t *testing.T) {
	// Release 8's form: NH and a used AMBR, but no DRX, subscribed AMBR or vectors, and nothing after the restrictions.
	octets := hexOctets("91 02 22 010207 fffe0c" + kasmeHex + nhHex + "03 00000003 00000004 02 e060 00 00 01")
	var got MMContext
	n, err := got.decode(field.Arena{}, octets, IETypeMMContextEPS)
	want := MMContext{EPS: &EPSContext{
		KSI: 1, NASIntegrity: NASIntegrityEIA2, NASCipher: NASCipherEEA2, DownlinkCount: 0x010207, UplinkCount: 0xfffe0c,
		KASME: Key256(testKASME), NextHop: &NextHop{Key256(testNH), 3}, EndsBefore: MMContextPartVoiceDomainPreference,
		UE: UEParameters{UsedAMBR: &AMBR{3, 4}, NetworkCapability: []byte{0xe0, 0x60}, AccessRestriction: AccessRestriction{UNA: true}},
	}}
	if diff := cmp.Diff(want, got); err != nil || n != len(octets) || diff != "" {
		t.Fatalf("read %d of %d octets: %v\n%s", n, len(octets), err, diff)
	}
}

func TestSettingALaterFieldOverrulesEndsBefore(t *testing.T) {
	const start = "000000 000000 0000000000000000000000000000000000000000000000000000000000000000 00 00 00 00"
	for _, test := range []sample{
		{&EPSContext{NRSecurityCapability: []byte{0xe0, 0x60}, EndsBefore: MMContextPartVoiceDomainPreference}, "80 00 00" + start + "00 0000 00 00 02e060 0000 00 00 00"},
		{&EPSContext{TRIDI: true, EndsBefore: MMContextPartSecurityContextType}, "80 00 00" + start + "00 0000 00 00 00 0000 00 00 04"},
		{&EPSContext{Old: &OldEPSContext{KASME: Key256(testOld)}, EndsBefore: MMContextPartAccessRestriction}, "80 01 00" + start + "00" + oldHex + "00 0000 00 00 00 0000 00 00 00"},
	} {
		if got, err := test.value.(*EPSContext).append(nil); err != nil || !bytes.Equal(got, hexOctets(test.octets)) {
			t.Errorf("got %x, %v; want %s", got, err, test.octets)
		}
	}
}

// secretsIn lists the test keys that text shows, in hex or as fmt prints a byte slice.
func secretsIn(text string) (shown []string) {
	for _, key := range [][]byte{testKASME, testNH, testCK, testIK, testKc, testXRES, testOld} {
		key = key[:4]
		for _, form := range []string{"%x", "%X", "% x", "%d", "%#v", "%s"} {
			if part := strings.Trim(strings.TrimPrefix(fmt.Sprintf(form, key), "[]byte"), "[]{}"); strings.Contains(text, part) {
				shown = append(shown, part)
			}
		}
	}
	return shown
}

// keyHolders returns v and each struct and key inside it.
func keyHolders(v reflect.Value) (holders []any) {
	switch _, isKey := v.Interface().(fmt.Formatter); {
	case v.Kind() == reflect.Pointer && !v.IsNil():
		return append(keyHolders(v.Elem()), v.Interface())
	case v.Kind() == reflect.Pointer:
	case isKey && v.Kind() != reflect.Struct:
		return []any{v.Interface()}
	case v.Kind() == reflect.Slice && v.Len() > 0:
		return keyHolders(v.Index(0))
	case v.Kind() == reflect.Struct:
		for field, value := range v.Fields() {
			if field.IsExported() {
				holders = append(holders, keyHolders(value)...)
			}
		}
		return append(holders, v.Interface())
	}
	return holders
}

func logged(v any) string {
	var out bytes.Buffer
	slog.New(slog.NewTextHandler(&out, nil)).Info("", "v", v)
	slog.New(slog.NewJSONHandler(&out, nil)).Info("", "v", v)
	return out.String()
}

func TestKeysShowOnlyInJSON(t *testing.T) {
	for _, s := range contextSamples() {
		context := s.value.(MMContext)
		for _, m := range []Message{&ForwardRelocationRequest{MMContext: context}, &ContextResponse{MMContext: &context}, &IdentificationResponse{MMContext: &context}} {
			if text, err := json.Marshal(m); err != nil || secretsIn(string(text)) == nil {
				t.Fatalf("JSON has no keys: %s, %v", text, err)
			}
			if text := logged(m); !strings.Contains(text, `":"[redacted]"`) {
				t.Fatalf("the log does not show the message: %s", text)
			}
			for _, v := range keyHolders(reflect.ValueOf(m)) {
				text := logged(v)
				for _, verb := range []string{"%v", "%+v", "%#v", "%s", "%q", "%x", "%X", "%d"} {
					text += fmt.Sprintf(verb, v)
				}
				if shown := secretsIn(text); shown != nil {
					t.Fatalf("%T shows %q in %s", v, shown, text)
				}
			}
		}
	}
}

func TestLogHidesAFaultyContext(t *testing.T) {
	m := &ContextResponse{Unknown: &Unknown{IEs: []UnknownIE{{RawIE: RawIE{Type: IETypeMMContextEPS, Value: testKASME}}}}}
	if text := logged(m); secretsIn(text) != nil || !strings.Contains(text, `"type":107`) {
		t.Error(text)
	}
	if !bytes.Equal(m.Unknown.IEs[0].Value, testKASME) {
		t.Error("logging changed the message")
	}
}

// Any message may arrive with an MM Context that it has no field for.
func TestEveryMessageHidesKeys(t *testing.T) {
	for _, name := range MessageNames() {
		m, _ := NewMessage(name)
		if _, hides := m.(slog.LogValuer); !hides {
			t.Errorf("%s has no LogValue", name)
		}
	}
}
