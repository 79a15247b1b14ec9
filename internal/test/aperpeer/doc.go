// Package aperpeer compares the aligned PER of ngap and s1ap with free5gc/aper.
// The tests are apart so that those who import the codecs do not need that module.
package aperpeer
