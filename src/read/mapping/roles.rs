//! The roles that a column can play: in which tables, with which kind of value, and under which
//! everyday headers. A new role is one row.

use super::headers::words;
use itertools::Itertools;
use std::collections::HashMap;
use std::sync::LazyLock;

/// What the rows of a table are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Stops,
    /// Stops whose places are in a table of sites.
    Orders,
    Fleet,
    /// The costs between pairs of nodes.
    Arcs,
    /// The columns beside a square of costs.
    Square,
}

/// What a role's cells hold. It decides the units that the column may have.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Kind {
    Text,
    /// An id, a name or a point.
    Place,
    Coordinate,
    Point,
    DepotMark,
    Duration,
    /// A window, of which a lone time is the end on this side.
    Time(Option<usize>),
    Date,
    Load,
    Speed,
    Length,
    Number,
    YesNo,
    /// First or last.
    Position,
    List,
    Cost,
}

/// How sure it is that a column plays its role, the surest first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Certainty {
    /// A flag says so.
    Given,
    /// The header can mean nothing else, so a cell that does not fit is a fault.
    Clear,
    /// The header counts if most cells fit.
    Usual,
    /// It counts if all do.
    Vague,
}

/// A row is `Role "name" [subjects] kind, "clear; usual; vague headers"`, the likeliest first.
/// Headers are in plain form. `a|b*c` stands for `ac`, `ca`, `bc` and `cb`, `~a` for any header
/// with that word, and `#` for a unit. Of two roles that fit a column, the earlier takes it.
macro_rules! roles {
    ($($role:ident $name:literal [$($subject:ident)+] $kind:expr, $headers:literal;)+) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub(crate) enum Role { $($role,)+ }

        const ROLES: &[(Role, &str, &[Subject], Kind, &str)] = {
            use Kind::*;
            &[$((Role::$role, $name, &[$(Subject::$subject),+], $kind, $headers),)+]
        };
    };
}

roles! {
    X "x" [Stops Orders] Coordinate, "x x*coord|coordinate|pos easting; pointx xm xkm rechtswert";
    Y "y" [Stops Orders] Coordinate, "y y*coord|coordinate|pos northing; pointy ym ykm hochwert";
    Z "z" [Stops Orders] Coordinate, "z z*coord|coordinate|pos";
    Latitude "latitude" [Stops Orders] Coordinate, "lat latitude stoplat latdeg latitudedeg; \
        gps|geo|dd|dms|decimal|stop|site|store|customer|delivery|location*lat|latitude latitud \
        latitudine breitengrad breite breedtegraad";
    Longitude "longitude" [Stops Orders] Coordinate, "lon lng long longitude stoplon londeg \
        longitudedeg; gps|geo|dd|dms|decimal|stop|site|store|customer|delivery|location*lon|lng|\
        long|longitude longitud longitudine längengrad länge lengtegraad";
    Point "point" [Stops Orders] Point, "; coordinates coordinate coords coord lat*lon|lng|long \
        latitude*longitude xy gps position location geolocation geopoint point geometry geom \
        thegeom wkt";
    Site "site" [Orders] Text, "; site|customer|location|store|client|account|address|shop*id|no|\
        nr|number|code|key site customer location store client account shop kunde kundennummer";
    Id "id" [Stops Orders] Text, "id stopid nodeid cityid customerid locationid node no nr number \
        code";
    Order "order" [Orders] Text, "; order|job|delivery*id|no|nr|number|ref order job auftrag";
    Name "name" [Stops Orders] Text, "name stopname label stop city place location customer site \
        title address; customer|site|location|place|city|store|shop*name client company store nom \
        naam nombre nome kunde";
    Depot "depot" [Stops Orders] DepotMark, "; depot isdepot iswarehouse type kind role category \
        typ tipo stop|node|location|site|point*type";

    StartLatitude "start_latitude" [Fleet] Coordinate, "start|from|origin|home|depot|base*lat|\
        latitude lat latitude";
    StartLongitude "start_longitude" [Fleet] Coordinate, "start|from|origin|home|depot|base*lon|\
        lng|long|longitude lon lng long longitude";
    StartX "start_x" [Fleet] Coordinate, "start|from|origin|home|depot|base*x x";
    StartY "start_y" [Fleet] Coordinate, "start|from|origin|home|depot|base*y y";
    EndLatitude "end_latitude" [Fleet] Coordinate, "end|to|finish|destination*lat|latitude";
    EndLongitude "end_longitude" [Fleet] Coordinate, "end|to|finish|destination*lon|lng|long|\
        longitude";
    EndX "end_x" [Fleet] Coordinate, "end|to|finish|destination*x";
    EndY "end_y" [Fleet] Coordinate, "end|to|finish|destination*y";
    Start "start" [Fleet] Place, "; start from origin begin starts starting departure source \
        start|from|origin|begin|starts|starting|departure|source*id|depot|location|point|node|stop|\
        place|address|site|name|at|city|coordinates|depotid|depotname|locationid";
    End "end" [Fleet] Place, "; end to finish destination ends ending return target end|to|finish|\
        destination|ends|ending|return|target*id|depot|location|point|node|stop|place|address|site|\
        name|at|city|coordinates|depotid|depotname|locationid";
    Home "depot" [Fleet] Place, "; depot home base garage hub warehouse homebase \
        depot|home|warehouse*id|name|depot|address|location coordinates address";
    Driver "name" [Fleet] Text, "name salesman driver vehicle id; driver|vehicle*name|id van truck \
        lorry car bike courier rider technician engineer agent rep salesperson employee team crew \
        drone robot route plate fahrer fahrzeug vehicletype";
    Available "available" [Fleet] YesNo, "isavailable onduty; available active isactive working \
        enabled inservice verfügbar; status availability today use";
    Absent "absent" [Fleet] YesNo, "absent unavailable; sick off offduty onleave outofservice";
    Count "count" [Fleet] Number, "count num|number|numberof|noof|count*available|vehicles|vehicle|\
        vans|trucks|drivers; anzahl vehicles available fleetsize";
    SpeedFactor "speed_factor" [Fleet] Number, "speed*factor|multiplier|relative";
    Speed "speed" [Fleet] Speed, "speed; ~speed ~velocity ~geschwindigkeit ~kmh ~kph ~mph";
    MaxDistance "max_distance" [Fleet] Length, "max|maximum*distance|routedistance|totaldistance|km|miles \
        range";
    MaxTravelTime "max_travel_time" [Fleet] Duration, "max|maximum*traveltime|drivingtime|drivetime|\
        driving";
    MaxStops "max_stops" [Fleet] Number, "max|maximum*stops|tasks|jobs|orders|ordercount|visits|customers";
    MaxLength "max_length" [Fleet] Length, "max|maximum*length|routelength|duration|time|worktime|\
        routeduration|routetime|totaltime|workingtime|working|shift longestlength lengthlimit \
        shiftlength max#";
    FixedCost "fixed_cost" [Fleet] Number, "fixed*cost|costs; costperday fixkosten";
    CostPerKm "cost_per_km" [Fleet] Number, "costperkm; cost*km costperkilometre costperkilometer \
        costperunitdistance unitdistancecost";
    CostPerHour "cost_per_hour" [Fleet] Number, "costperhour; cost*hour hourly*cost|rate|wage";
    BreakWindow "break_window" [Fleet] Time(None), "break*window|windows; lunch|pause*window";
    Break "break" [Fleet] Duration, "break; breaks break|lunch|pause*duration|length lunchbreak";
    ReloadTime "reload_time" [Fleet] Duration, "reload|reloading*time|duration";
    Reload "reload" [Fleet] Place, "reload; reloads reload*at|depot|depots";
    Profile "profile" [Fleet] Text, "profile; routingprofile";

    DeliverTo "deliver_to" [Stops Orders] Place, "; deliverto deliversto dropoffid deliverystop";
    Release "release" [Stops Orders] Time(Some(0)), "; release released release*time|at";
    Setup "setup" [Stops Orders] Duration, "; setup setup*time|duration";
    Priority "priority" [Stops Orders] Number, "; priority prio";
    Prize "prize" [Stops Orders] Number, "; prize";
    Position "position" [Stops Orders] Position, "; position routeposition";
    Pickup "pickup" [Stops Orders] Load, "; ~pickup ~pickups ~backhaul";

    Window "window" [Stops Orders Fleet] Time(None), "; window windows time|delivery*window|windows|\
        slot|hours openinghours businesshours workinghours opening hours slot shift shifts \
        deliverytime availability zeitfenster öffnungszeiten";
    Earliest "earliest" [Stops Orders Fleet] Time(Some(0)), "earliest; earliest*time|start|arrival|starttime \
        opens opensat opening openfrom notbefore opening|open|ready|from|start*time \
        window|timewindow|tw|shift|work|available|delivery|deliver*start|starts|from|open|early|\
        begin|after öffnet frühestens; open ready from start after von";
    LatestEnd "latest_end" [Stops Orders] Time(Some(1)), "; latest*end|finish|departure|completion \
        finish|done|complete*by";
    Latest "latest" [Stops Orders Fleet] Time(Some(1)), "latest; latest*time|start|arrival|end|\
        finish closes closesat closing openuntil duedate deadline notafter closing|close|due|to|end|\
        finish*time window|timewindow|tw|shift|work|available|delivery|deliver*end|ends|to|until|\
        close|late|by|before schließt spätestens; close due to until end before bis";
    Date "date" [Stops Orders Fleet] Date, "; delivery|service|visit|shift|route*date|day \
        lieferdatum; date day datum";
    Service "service" [Stops Orders Square] Duration, "service servicetime serviceminutes \
        servicemin servicemins serviceduration; servicetimes servtime svctime dwell dwelltime \
        stop|visit*time|duration onsite onsite*time atstop timeatstop perstop timeperstop \
        unload|unloading|handling*time unloading job|task*duration duration servicezeit standzeit \
        aufenthalt dauer durée duración stop# visit# time# #";
    Demand "demand" [Stops Orders] Load, "~demand ~demands ~load ~bedarf ~nachfrage; weight mass \
        gewicht volume volumen quantity qty menge amount size pallets parcels packages boxes crates \
        items pieces units passengers seats #";
    Capacity "capacity" [Fleet] Load, "~capacity ~capacities ~cap ~payload ~kapazität ~nutzlast \
        ~load; weight mass gewicht volume volumen quantity qty menge amount size pallets parcels \
        packages boxes crates items pieces units passengers seats #";
    Requires "requires" [Stops Orders] List, "requires required|needed*skills|skill requirements \
        skills skill pinnedto";
    Skills "skills" [Fleet] List, "skills skill abilities capabilities qualifications equipment";
    Salesman "salesman" [Stops Orders] Text, "; assigned|fixed|required*driver|vehicle|technician|\
        salesman|van|truck|to driver vehicle technician salesman engineer courier rep van truck \
        driver|vehicle*id|name fahrer";
    Note "note" [Stops Orders Fleet] Text, "";

    From "from" [Arcs] Text, "from fromid origin originid source sourceid src start startid \
        startvid inputid infid from*node|stop|name von i u";
    To "to" [Arcs] Text, "to toid destination destinationid target targetid dest dst end endid \
        endvid nearfid to*node|stop|name nach j v";
    TravelTime "cost" [Arcs] Cost, "; duration traveltime time totaltraveltime totaltime drivetime \
        drivingtime";
    Cost "cost" [Arcs] Cost, "; cost totalcost aggcost networkcost weight value total";
    Distance "cost" [Arcs] Cost, "; distance dist length totallength totaldistance neardist";
}

/// For each role, its headers with their certainty and their rank.
type Headers = HashMap<String, (Certainty, usize)>;
static HEADERS: LazyLock<Vec<Headers>> = LazyLock::new(|| {
    let spelt_out = |pattern: &str| match pattern.split_once('*') {
        None => vec![pattern.to_owned()],
        Some((left, right)) => itertools::iproduct!(left.split('|'), right.split('|'))
            .flat_map(|(left, right)| [format!("{left}{right}"), format!("{right}{left}")])
            .collect(),
    };
    let of_role = |lists: &str| {
        let certainties = [Certainty::Clear, Certainty::Usual, Certainty::Vague];
        let mut headers = Headers::new();
        for (list, certainty) in lists.split(';').zip(certainties) {
            for (rank, header) in list.split_whitespace().flat_map(spelt_out).enumerate() {
                headers.entry(header).or_insert((certainty, rank));
            }
        }
        headers
    };
    ROLES.iter().map(|row| of_role(row.4)).collect()
});

impl Role {
    pub fn all_of(subject: Subject) -> impl Iterator<Item = Self> + Clone {
        let own = ROLES.iter().filter(move |row| row.2.contains(&subject));
        own.map(|row| row.0)
    }

    pub fn name(self) -> &'static str {
        ROLES[self as usize].1
    }

    pub fn kind(self) -> Kind {
        ROLES[self as usize].3
    }

    /// Whether several columns may play it, each under a name of its own.
    pub fn is_many(self) -> bool {
        matches!(self.kind(), Kind::Load | Kind::List) || self == Self::Note
    }

    /// How well a header in plain form, or `~word`, tells of this role. Less is better.
    pub fn rank(self, key: &str) -> Option<(Certainty, usize)> {
        HEADERS[self as usize].get(key).copied()
    }

    /// The role that a flag calls so, and the name in `demand_NAME`. A clear header will do too.
    pub fn named(given: &str, subject: Subject) -> Option<(Self, String)> {
        let (words, mut roles) = (words(given), Self::all_of(subject));
        let exact = roles.clone().find(|role| role.name() == words.join("_"));
        let is_called = |role: &Self| {
            role.rank(&words.concat())
                .is_some_and(|own| own.0 == Certainty::Clear)
        };
        if let Some(role) = exact.or(roles.clone().find(is_called)) {
            return Some((role, String::new()));
        }
        let (first, name) = words.split_first()?;
        let role = roles.find(|role| role.is_many() && role.name() == first)?;
        Some((role, name.iter().join("_")))
    }
}
