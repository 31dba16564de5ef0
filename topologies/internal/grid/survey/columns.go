package survey

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/remplictl/rempli/internal/text/table"
)

// Column makes a column from its usual headings, parted by commas.
func Column(key, headings string, units ...string) table.Column {
	return table.Column{Key: key, Headings: strings.Split(headings, ","), Units: units}
}

// ends makes headings such as "from node" and "start_id" from the words for one end.
func ends(key, words, whole string) table.Column {
	column := Column(key, words)
	for word := range strings.SplitSeq(words, ",") {
		for noun := range strings.SplitSeq("node,bus,junction,point,cabinet,pole,station,knoten,punkt,noeud,", ",") {
			column.Headings = append(column.Headings, word+noun, noun+word, word+noun+"id", word+noun+"name")
		}
	}
	column.Headings = append(column.Headings, strings.Split(whole, ",")...)
	return column
}

// Columns that lines and points both have.
//
//nolint:misspell // headings in other languages
var (
	Customers = numeric(Column("customers", "customers,customer count,number of customers,no of customers,nr of customers,n customers,num customers,"+
		"consumers,households,dwellings,connections,number of meters,no of meters,meter count,houses,flats,loads,"+
		"kunden,anzahl kunden,kundenanzahl,haushalte,wohneinheiten,zähler,anzahl zähler,anschlüsse,clients,nombre de clients,nb clients,compteurs,"+
		"clientes,clienti,utenze,klanten,aansluitingen,meters"))
	Phase = Column("phase", "phase,phases,phasing,phase code,phasen,fase,fases,fasi,number of phases,no of phases")
	ID    = Column("id", "id,line id,cable id,segment id,section id,asset id,cable no,cable number,kabel nr,osmid,no,nr,fid,objectid")
	Name  = Column("name", "name,line name,cable name,label,bezeichnung,nom,nombre,naam")
)

func numeric(column table.Column) table.Column {
	column.Numeric = true
	return column
}

// LineColumns are what a line may have.
func LineColumns() []table.Column {
	return []table.Column{
		ends("from", "from,start,von,anfang,de,van,desde,da,départ,origin,origen,begin,upstream",
			"bus1,node1,node a,bus a,end a,a end,end 1,f node,f bus,knoten 1,amont,parent,u,source,source node,source id"),
		ends("to", "to,end,nach,bis,ende,vers,naar,hasta,arrivée,destination,destino,ziel,downstream",
			"bus2,node2,node b,bus b,end b,b end,end 2,t node,t bus,knoten 2,aval,child,target,target node,target id,v,à"),
		numeric(Column("length", "length,cable length,line length,route length,total length,section length,segment length,len,distance,dist,"+
			"länge,laenge,kabellänge,leitungslänge,longueur,longitud,lunghezza,lengte,comprimento,metres,km", slices.Sorted(maps.Keys(lengthUnits))...)),
		Column("unit", "length unit,length units,unit,units,einheit"),
		Column("type", "cable type,line type,std type,conductor,conductor type,linecode,electrical catalog name,kabeltyp,leitungstyp,type de câble,"+
			"type,typ,tipo,cable,kabel"),
		numeric(Column("section", "cross section,cross sectional area,csa,conductor size,querschnitt,sección,sezione,doorsnede,mm2", "mm2")),
		Column("laying", "laying,installation,construction,verlegung,verlegeart,pose"),
		Column("overhead", "overhead,is overhead,ohl,freileitung"),
		numeric(Column("r", "r ohm per km,r ohm km,resistance ohm km")),
		numeric(Column("reactance", "x ohm per km,x ohm km,reactance ohm km")),
		Column("status", "status,state,switch state,normal state,zustand,schaltzustand"),
		Column("open", "open,is open,normally open,offen"),
		Column("closed", "closed,is closed"),
		Column("in_service", "in service,in betrieb"),
		Column("kv", "kv,vn,un,nominal voltage,rated voltage,voltage level,voltage,spannung,nennspannung,spannungsebene,tension", "kv", "v"),
		Customers, Phase, ID, Name,
	}
}

// Choose gives each column the heading that the user named for it. It refuses a purpose that is none of the columns' or others'.
func Choose(columns []table.Column, chosen map[string]string, others ...table.Column) ([]table.Column, error) {
	var keys []string
	for _, column := range slices.Concat(columns, others) {
		if !slices.Contains(keys, column.Key) {
			keys = append(keys, column.Key)
		}
	}
	for _, key := range slices.Sorted(maps.Keys(chosen)) {
		if !slices.Contains(keys, key) {
			return nil, fmt.Errorf("columns has %.60q, which is no purpose of a column; write purpose = \"heading\", with one of %s", key, strings.Join(keys, ", "))
		}
	}
	columns = slices.Clone(columns)
	for i := range columns {
		columns[i].Chosen = strings.TrimSpace(chosen[columns[i].Key])
	}
	return columns, nil
}

// Key makes names match whatever their case and spacing, and 7.0 match 7.
func Key(name string) string {
	name = strings.ToLower(strings.ToUpper(strings.Join(strings.Fields(name), " ")))
	if whole, cut := strings.CutSuffix(name, ".0"); cut && strings.Trim(whole, "0123456789") == "" {
		return whole
	}
	return name
}
