// Package gtpupeer has only tests. They compare package gtpu with gopacket, and time
// the two side by side. They stand apart so that importers of gtpu do not need gopacket.
package gtpupeer
