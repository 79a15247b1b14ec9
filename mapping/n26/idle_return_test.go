package n26_test

import (
	"testing"

	"github.com/interwork/interwork/ident"
	"github.com/interwork/interwork/mapping/n26"
)

// These tests are of an MME that has kept a context from the UE's earlier stay. The UE comes
// back with mapped keys (TS 33.501 8.5.2, 8.5.3).

func TestUEAttachesWithMappedKeysAfterAMoveThatTheMMEMissed(t *testing.T) {
	u := idleIn5GS(t)
	u.MME = idleInEPS(t).MME
	u.ok(u.identified(sure(u.identificationResponse(u.askWho()))))
	equal(t, "key", u.newKey(), u.mappedKey())
}

// A detach leaves such a context, and so did a move in a release that had no RetiredKey.
func TestUEComesBackToAContextWithoutRetiredKey(t *testing.T) {
	kept := n26.MMEContext{Subscriber: subscriber(), GUTI: guti(), Security: securityEPS(), N26: at(hostMME, 0x200), S11: at(hostMME, 0x211)}

	u := idleIn5GS(t)
	u.MME = kept
	u.move(u.ask(12))
	equal(t, "key after a TAU", u.newKey(), u.mappedKey())

	u = idleIn5GS(t)
	u.MME = kept
	u.ok(u.identified(sure(u.identificationResponse(u.askWho()))))
	equal(t, "key after an attach", u.newKey(), u.mappedKey())

	u = idleIn5GS(t)
	u.MME = kept
	request := u.ask(12)
	native := u.authenticate()
	u.move(request)
	equal(t, "key of an authentication since the request", u.newKey(), native)
}

func TestKeysOfAnAuthenticationServeOneStay(t *testing.T) {
	left := idleInEPS(t)
	left.move(left.ask(12))
	arrivals := map[string]func(*idleUE){
		"TAU":    func(u *idleUE) { u.move(u.ask(12)) },
		"attach": func(u *idleUE) { u.ok(u.identified(sure(u.identificationResponse(u.askWho())))) },
	}
	for name, arrive := range arrivals {
		first := idleIn5GS(t)
		first.MME = left.MME
		native := first.authenticate()
		arrive(first)
		equal(t, name+": key of the stay", first.newKey(), native)

		detached := first.MME
		detached.PDNConnections = nil
		detached.SGW = ident.TunnelEndpoint{}
		second := idleIn5GS(t)
		second.MME = detached
		arrive(second)
		equal(t, name+": key of the next", second.newKey(), second.mappedKey())
	}
}
