// Package trle is the link layer of IEEE 802.15.4k time-slot relaying based link
// extension: a PAN coordinator, repeaters and endpoints on one radio channel.
// Clause numbers are those of the TRLE draft. Frame security is out of scope.
//
// A [Config] implements link.Layer, and gives the closed forms of its schedule.
// The package imports the kernel, the link contract and the medium.
//
// Where the clauses are:
//
//   - 5.1.6.2, reception: Decode in internal/frame; catches in station.go
//   - 5.1.6.7, relaying mode: receive in device.go
//   - 5.1.13.1 and P.2.8, stations without TRLE: device_scan.go; transmit in outbox.go
//   - 5.1.13.2, relaying and tiers: repeater.go
//   - 5.1.13.3, the cyclic-superframe: internal/cycle and internal/radio
//   - 5.1.13.4 and 6.2.2, association: device_scan.go, device_join.go, repeater_join.go, coordinator_members.go
//   - 5.1.13.5 and 6.3.1, link access: access.go, outbox.go, data.go
//   - 5.1.13.6 and 6.2.23, clocks and management: internal/clock, management.go, management_confirm.go
//   - 5.2.4.30 to 5.2.4.32 and 5.3.15, elements and commands: internal/frame
//   - 6.2.12.1, MLME-START: startPAN in coordinator.go
//   - Tables 52a and 52o, the PIB: config.go; pib in station.go
//   - Comment 182, interference: figures.go
package trle
