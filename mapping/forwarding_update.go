package mapping

import (
	"reflect"
	"slices"

	"github.com/interwork/interwork/pfcp"
)

// update carries out the Update PDRs, FARs and QERs of m (TS 29.244 7.5.4). One for
// a rule that was never seen is the caller's.
func (h *heldRules) update(m *pfcp.SessionModificationRequest) error {
	for _, u := range m.UpdatePDRs {
		if err := h.pdrs.update(u.PDRID, u, "PDR", func(pdr *pfcp.CreatePDR) { updatePDR(pdr, u) }); err != nil {
			return err
		}
	}
	for _, u := range m.UpdateFARs {
		if err := h.fars.update(u.FARID, u, "FAR", func(far *pfcp.CreateFAR) { updateFAR(far, u) }); err != nil {
			return err
		}
	}
	for _, u := range m.UpdateQERs {
		if err := h.qers.update(u.QERID, u, "QER", func(qer *pfcp.CreateQER) { updateQER(qer, u) }); err != nil {
			return err
		}
	}
	return nil
}

func (l heldList[ID, Rule]) update(id ID, update any, name string, change func(*Rule)) error {
	held := l.find(id)
	if held == nil {
		return nil
	}
	if held.forwarding && fieldBeyond(update, name+"ID") == "" {
		return unmappable("the update of forwarding %s %v holds nothing to change", name, id)
	}
	change(&held.rule)
	return nil
}

func updatePDR(pdr *pfcp.CreatePDR, u pfcp.UpdatePDR) {
	overlay(pdr, u, u.Unknown, removable{
		pfcp.IETypeOuterHeaderRemoval: "OuterHeaderRemoval",
		pfcp.IETypeFARID:              "FARID",
		pfcp.IETypeURRID:              "URRIDs",
		pfcp.IETypeQERID:              "QERIDs",
	})
	if len(u.DeactivatePredefinedRules) > 0 {
		deactivated := func(name pfcp.Text) bool { return slices.Contains(u.DeactivatePredefinedRules, name) }
		pdr.ActivatePredefinedRules = slices.DeleteFunc(slices.Clone(pdr.ActivatePredefinedRules), deactivated)
	}
}

func updateFAR(far *pfcp.CreateFAR, u pfcp.UpdateFAR) {
	overlay(far, u, u.Unknown, removable{pfcp.IETypeBARID: "BARID"})
	changes := u.UpdateForwardingParameters
	if changes == nil {
		return
	}
	parameters := valueOr(far.ForwardingParameters, pfcp.ForwardingParameters{})
	overlay(&parameters, *changes, changes.Unknown, removable{
		pfcp.IETypeNetworkInstance:       "NetworkInstance",
		pfcp.IETypeOuterHeaderCreation:   "OuterHeaderCreation",
		pfcp.IETypeTransportLevelMarking: "TransportLevelMarking",
		pfcp.IETypeForwardingPolicy:      "ForwardingPolicy",
	})
	far.ForwardingParameters = &parameters
}

func updateQER(qer *pfcp.CreateQER, u pfcp.UpdateQER) {
	overlay(qer, u, u.Unknown, removable{pfcp.IETypeMBR: "MBR", pfcp.IETypeGBR: "GBR", pfcp.IETypeQFI: "QFI"})
}

// removable names the field that an IE of null length clears (TS 29.244 5.6.3).
type removable map[pfcp.IEType]string

// overlay gives rule each IE that update holds, by the names of their fields, so
// that the IEs of later releases are followed too. Any removal that it cannot
// follow stays in the rule's Unknown, for which the forwarder refuses the rule.
func overlay[Rule, Update any](rule *Rule, update Update, unknown *pfcp.Unknown, fields removable) {
	target := reflect.ValueOf(rule).Elem()
	for field, value := range reflect.ValueOf(update).Fields() {
		held := target.FieldByName(field.Name)
		if !held.IsValid() || isEmpty(value) || field.Name == "Unknown" {
			continue
		}
		if value.Type() != held.Type() { // optional in the update, mandatory in the rule
			value = value.Elem()
		}
		held.Set(value)
	}
	if unknown == nil {
		return
	}
	rest := *unknown
	rest.IEs = nil
	for _, ie := range unknown.IEs {
		if name, ok := fields[ie.Type]; ok && len(ie.Value) == 0 {
			target.FieldByName(name).SetZero()
		} else {
			rest.IEs = append(rest.IEs, ie)
		}
	}
	if fieldBeyond(rest) != "" {
		target.FieldByName("Unknown").Set(reflect.ValueOf(&rest))
	}
}
