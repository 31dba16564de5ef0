// Package adp is the adaptation layer of a member of a G3-PLC network: it carries
// UDP datagrams and LBP messages over the mesh, relays those of others, repeats
// floods, and has LOADng find and repair the routes.
//
// It imports the MAC and physical layers, 6LoWPAN, LOADng and LBP.
package adp
