package n26_test

import (
	"slices"
	"testing"

	"github.com/interwork/interwork/codec"
	"github.com/interwork/interwork/gtpv2"
	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/n26"
)

// These tests are of what the new node knows better than the old.

// authenticate gives the new node a native key, which it returns.
func (u *idleUE) authenticate() string {
	u.atNew().IMSI = subscriber().IMSI
	if u.toEPS {
		u.MME.Security = securityEPS()
		u.MME.Security.KASME = keyFrom(0x80)
	} else {
		u.AMF.Security = security5GS()
		u.AMF.Security.KAMF = keyFrom(0x80)
	}
	return keyHex(keyFrom(0x80))
}

func TestIdleMoveKeepsTheKeysOfAnAuthentication(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		native := u.authenticate()
		u.atNew().MEI = "3520990017614899"
		request := u.ask(12)
		request.IMSI = new(subscriber().IMSI)
		request.Indication = &gtpv2.Indication{MSV: true}
		u.move(request)
		equal(t, "key", u.newKey(), native)
		equal(t, "MEI", u.atNew().MEI, "3520990017614899")
	})
}

func TestIdleMoveRefusesTheContextOfAnotherSubscriber(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.authenticate()
		u.atNew().IMSI = ident.MustParseIMSI("999123000000002")
		_, err := u.contextAcknowledge(u.answer(u.ask(12)))
		equal(t, "cause", u.refused(err, codec.ErrInvalid).Cause.Value, gtpv2.CauseUserAuthenticationFailed)
	})
}

func TestIdleUEComesBackWithMappedKeys(t *testing.T) {
	left := idleInEPS(t)
	stillAttached := left.MME
	left.move(left.ask(12))
	for name, context := range map[string]n26.MMEContext{"after a move": left.MME, "after a move that the MME missed": stillAttached} {
		u := idleIn5GS(t)
		u.ok(u.MME.UnmarshalBinary(sure(context.MarshalBinary())))
		u.move(u.ask(12))
		equal(t, name, u.newKey(), u.mappedKey())
	}

	u := idleIn5GS(t)
	u.MME = left.MME
	native := u.authenticate()
	u.move(u.ask(12))
	equal(t, "but for a new authentication", u.newKey(), native)
}

func TestIdleKeysOfAnAMFAreMapped(t *testing.T) {
	u := idleIn5GS(t)
	response := u.answer(u.ask(12))
	response.MMContext.EPS.SecurityContextType = 0
	u.take(response)
	equal(t, "mapped", u.MME.Security.KSI.Mapped, true)
}

func TestIdleMoveKeepsWhatTheNewNodeWasTold(t *testing.T) {
	told := func(u *n26.Subscriber, octet byte) {
		u.NetworkCapability = []byte{0xe0, 0x60, octet}
		u.SecurityCapability = []byte{0xe0, 0x60, 0xe0, octet}
		u.AdditionalSecurityCapability = []byte{0xe0, 0, 0x60, octet}
		u.MSNetworkCapability = []byte{0xe5, octet}
		u.VoiceDomainPreference = []byte{octet}
		u.RadioCapabilityID = []byte{0x10, octet}
		u.TimeZone = &gtpv2.UETimeZone{OffsetMinutes: 60 * int16(octet)}
	}
	eachWay(t, func(t *testing.T, u *idleUE) {
		told(u.atOld(), 1)
		told(u.atNew(), 2)
		u.move(u.ask(12))
		want := *u.atNew()
		told(&want, 2)
		equal(t, "subscriber", *u.atNew(), want)
		for _, request := range u.toSGW {
			equal(t, "time zone for the SGW", request.UETimeZone, want.TimeZone)
		}
	})
	eachWay(t, func(t *testing.T, u *idleUE) {
		told(u.atOld(), 1)
		u.move(u.ask(12))
		want := *u.atNew()
		told(&want, 1)
		equal(t, "subscriber of a node that was told nothing", *u.atNew(), want)
	})
}

func TestIdleMoveErasesNothingThatTheOldNodeLacks(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		want := subscriber()
		want.SubscribedRFSPIndex = 3
		want.RFSPIndexInUse = 4
		want.UsageType = &gtpv2.UEUsageType{Value: 5}
		*u.atNew() = want
		u.atOld().MEI = ""
		u.atOld().MSISDN = ""
		response := u.answer(u.ask(12))
		response.MMContext.EPS.UE.NetworkCapability = nil
		u.take(response)
		equal(t, "subscriber", *u.atNew(), want)
	})
}

func TestIdleMoveDropsTheRadioCapabilityIDOfAnotherPLMN(t *testing.T) {
	eachWay(t, func(t *testing.T, u *idleUE) {
		u.atOld().RadioCapabilityID = []byte{0x10, 1}
		if other := ident.MustParsePLMN("999-70"); u.toEPS {
			u.mme.GUMMEI.PLMN = other
		} else {
			u.amf.GUAMI.PLMN = other
		}
		u.move(u.ask(12))
		equal(t, "ID", u.atNew().RadioCapabilityID, nil)
	})
}

// The IEs are those of TS 24.301 table 8.2.29.1. Each of a fixed length ends in an octet
// that would pass for the IEI of the capability.
func TestIdleMMETakesTheCapabilityFromTheTAURequest(t *testing.T) {
	capability := []byte{0x58, 3, 0xf0, 0x70, 0xc0}
	for name, c := range map[string]struct{ ies, want []byte }{
		"alone": {capability, capability[2:]},
		"after every format": {slices.Concat([]byte{
			0xb1, 0x19, 9, 9, 0x58, 0x55, 9, 9, 9, 0x58, 0x52, 9, 9, 9, 9, 0x58, 0x5c, 9, 0x58,
			0x13, 9, 9, 9, 9, 0x58, 0x17, 0x58, 0x50, 1, 0x58, 0x7c, 0, 1, 0x58,
		}, capability), capability[2:]},
		"repeated":                {slices.Concat(capability, []byte{0x58, 2, 0x80, 0x80}), capability[2:]},
		"before one that is cut":  {slices.Concat(capability, []byte{0x31}), capability[2:]},
		"cut":                     {capability[:4], subscriber().NetworkCapability},
		"too short for its table": {[]byte{0x58, 1, 0xf0}, subscriber().NetworkCapability},
	} {
		u := idleIn5GS(t)
		u.move(u.ask(12, c.ies...))
		equal(t, name, []byte(u.MME.NetworkCapability), c.want)
	}

	u := idleIn5GS(t)
	u.move(u.ask(12, 0x31, 2, 0xe5, 0xe0, 0x5d, 1, 3, 0x6f, 4, 0xf0, 0, 0x70, 0))
	got := []codec.Octets{u.MME.MSNetworkCapability, u.MME.VoiceDomainPreference, u.MME.AdditionalSecurityCapability}
	equal(t, "the others", got, []codec.Octets{{0xe5, 0xe0}, {3}, {0xf0, 0, 0x70, 0}})
}
