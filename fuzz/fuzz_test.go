package fuzz

import "testing"

// FuzzCodecs reaches our decoders and Check by way of the generators, so every input is nearly a message.
func FuzzCodecs(f *testing.F) {
	protocols := []Protocol{NGAP, S1AP, GTPv2, PFCP, GTPU}
	for i := range protocols {
		f.Add(uint8(i), []byte("a seed, and then the first few choices"))
	}
	f.Fuzz(func(t *testing.T, which uint8, data []byte) {
		g, p := FromBytes(data), protocols[int(which)%len(protocols)]
		intact := valid(t, g, p, "")
		checkValid(t, p, intact)
		for _, c := range damaged(t, g, intact.Message, 8) {
			check(p, c.Bytes)
			if err := checkSurvival(p, c.Bytes); err != nil {
				t.Errorf("%v: %v", c, err)
			}
		}
	})
}
