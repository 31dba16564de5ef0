// Package g3 is a link layer modelled on G3-PLC (ITU-T G.9903, 2017).
//
// The master is the PAN coordinator. Slaves and repeaters join through each
// other, and route for each other with LOADng. The transport layer's frames ride
// in UDP. Each layer of the standard is a package under internal;
// docs/reference/protocols/g3.md has the rules, and what is left out.
//
//   - phy: sizes, air time, the frame control header, the choice of mode
//   - mac: frames, segments, security, the contention window, queues, neighbours
//   - line: the segment's slot actor, with each modem's access and retries
//   - lowpan, loadng, adp: headers and fragments; routing; forwarding and floods
//   - lbp, presence: joining; the keep-alive
//
// The package imports the kernel, the medium and the link contract.
package g3
