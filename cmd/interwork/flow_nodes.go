package main

import (
	"errors"
	"fmt"
	"net/netip"
	"slices"
	"strings"

	"github.com/interwork/interwork/cmd/interwork/internal/capture"
	"github.com/interwork/interwork/cmd/interwork/internal/follow"
)

// nodes knows what the lines of a diagram are called.
type nodes struct {
	// names has those that the user gave, by address or by address and port.
	names   map[string]string
	named   map[string]bool
	roles   map[string][]follow.Role
	senders map[string]bool
}

func newNodes() *nodes {
	return &nodes{names: map[string]string{}, named: map[string]bool{}, roles: map[string][]follow.Role{}, senders: map[string]bool{}}
}

// setName reads the argument of -name.
func (n *nodes) setName(text string) error {
	place, name, _ := strings.Cut(text, "=")
	if name == "" {
		return errors.New("not ADDRESS=NAME")
	}
	n.named[name] = true
	if withPort, err := netip.ParseAddrPort(place); err == nil {
		n.names[withPort.String()] = name
		return nil
	}
	address, err := netip.ParseAddr(strings.Trim(place, "[]"))
	if err != nil {
		return errors.New("not an IP address before the =")
	}
	n.names[address.Unmap().String()] = name
	return nil
}

// ends names the two ends by address. If both are on one address, as in a
// test bed, an end that listens keeps its port so that the arrow has somewhere to go.
func (n *nodes) ends(source, destination netip.AddrPort) (from, to string) {
	if !source.IsValid() {
		return "", ""
	}
	oneHost := source.Addr() == destination.Addr() && source != destination
	sourceListens, destinationListens := capture.IsRegisteredPort(source.Port()), capture.IsRegisteredPort(destination.Port())
	from = n.end(source, oneHost && (sourceListens || !destinationListens))
	to = n.end(destination, oneHost && (destinationListens || !sourceListens))
	return from, to
}

func (n *nodes) end(a netip.AddrPort, withPort bool) string {
	if name, ok := n.names[a.String()]; ok {
		return name
	}
	name, ok := n.names[a.Addr().String()]
	switch {
	case ok && withPort:
		name = fmt.Sprint(name, ":", a.Port())
		n.named[name] = true
		return name
	case ok:
		return name
	case withPort:
		return a.String()
	}
	return a.Addr().String()
}

func (n *nodes) learn(from, to string, e *follow.Event) {
	n.senders[from] = true
	toRole := e.To
	if e.Protocol == "PFCP" && slices.Contains(n.roles[from], follow.SGW) && !slices.Contains(n.roles[from], follow.PGW) {
		toRole = follow.SGWU
	}
	n.addRole(from, e.From)
	n.addRole(to, toRole)
}

func (n *nodes) addRole(node string, role follow.Role) {
	if role != "" && !slices.Contains(n.roles[node], role) {
		n.roles[node] = append(n.roles[node], role)
	}
}

func (n *nodes) hasSent(node string) bool { return n.senders[node] }

// title puts a node's roles before its address. PFCP alone does not tell an SMF
// from an SGW-C, nor GTP-C a PGW from an SMF, so the roles are read together.
func (n *nodes) title(node string) string {
	roles := n.roles[node]
	if n.named[node] || len(roles) == 0 {
		return node
	}
	has := func(role follow.Role) bool { return slices.Contains(roles, role) }
	var words []string
	for _, role := range roles {
		switch {
		case role == follow.SMF && has(follow.SGW) && !has(follow.PGW):
		case role == follow.PGW && (has(follow.SMF) || has(follow.UPF)):
		case (role == follow.UPF || role == follow.SGW) && has(follow.SGWU):
		default:
			words = append(words, string(role))
		}
	}
	return strings.Join(words, "+") + " " + node
}
