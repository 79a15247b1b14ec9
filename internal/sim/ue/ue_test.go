package ue

import (
	"encoding/hex"
	"testing"
)

func octets(t *testing.T, text string) []byte {
	t.Helper()
	b, err := hex.DecodeString(text)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func keyFrom(first byte) (key [32]byte) {
	for i := range key {
		key[i] = first + byte(i)
	}
	return key
}

func wantKey(t *testing.T, name string, got [32]byte, want string) {
	t.Helper()
	if hex.EncodeToString(got[:]) != want {
		t.Errorf("%s is %x, want %s", name, got, want)
	}
}

// The values are those of TS 33.401 C.2.2.
func TestMAC(t *testing.T) {
	key := [16]byte(octets(t, "d3c5d592327fb11c4035c6680af8c6d1"))
	got, err := MAC(2, key, 0x398a59b4, 0x1a, 1, octets(t, "484583d5afe082ae"))
	if err != nil || hex.EncodeToString(got) != "b93787e6" {
		t.Errorf("got %x, %v, want b93787e6", got, err)
	}
}

// The expected keys were computed from the specifications, apart from this module.
func TestMappedKeys(t *testing.T) {
	in5GS := Security{Key: keyFrom(0), KSI: 2, NextUplink: 12, NextDownlink: 7, Algorithms: 0x22, EPSAlgorithms: 0x22}
	inEPS := Security{EPS: true, Key: keyFrom(0x20), KSI: 1, NextUplink: 12, Algorithms: 0x22, ASKey: keyFrom(0x40), NCC: 3}

	u := UE{Security: in5GS}
	if err := u.HandOverToEPS([]byte{7}, 0); err != nil {
		t.Fatal(err)
	}
	wantKey(t, "KASME' of a handover", u.Security.Key, "11f08686ced80f89147f9de3023c4696826642484d2a97e9f824b4c4d55444cd")
	wantKey(t, "NH", u.Security.ASKey, "3e5a8e8fbaf87223f08ec651dbc6096fc627ab3734deb735fdc8b8ea4e98e55f")

	u = UE{Security: inEPS}
	if err := u.HandOverTo5GS(octets(t, "8b8a8a8722390000"), 0); err == nil {
		t.Error("a container with a wrong MAC was taken")
	}
	if err := u.HandOverTo5GS(octets(t, "8b8a8a8622390000"), 0); err != nil {
		t.Fatal(err)
	}
	wantKey(t, "KAMF' of a handover", u.Security.Key, "0f1d940079407fa4f2cf04c7e935cad6401f8ce8ab7cf15b4b6ed42a07432b19")
	wantKey(t, "KgNB", u.Security.ASKey, "e5fea77901dc8005e769611f1b48b355c9f046f24ca97fc93091d68fb0558a33")

	u = UE{Security: in5GS}
	if _, err := u.RequestInEPS(Request{}); err != nil {
		t.Fatal(err)
	}
	u.TakeMappedEPSContext()
	wantKey(t, "KASME' in idle mode", u.Security.Key, "7d24856064a7e3770d4677a5d10eda288123ee6b3fd4ddf2ba6a589c10aab3f4")

	u = UE{Security: inEPS}
	if _, err := u.RegistrationRequest(Request{}); err != nil {
		t.Fatal(err)
	}
	if err := u.TakeMapped5GSContext(0x09, 0x22); err != nil {
		t.Fatal(err)
	}
	wantKey(t, "KAMF' in idle mode", u.Security.Key, "128eb3daf750c860752df5aaa3d586a7723c2885beaa9100c7e6461351efe195")
}
