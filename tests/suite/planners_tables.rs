//! Files as planners keep them: depots apart, orders and sites, times, and who can do what. All lies
//! on a line, where a unit takes a minute.

use crate::support::*;
use serde_json::{Value, json};

crate::tests! {
    the_depot_may_be_marked_placed_or_kept_apart,
    a_first_row_that_is_no_depot_is_blamed,
    orders_are_joined_to_their_sites,
    the_sheets_of_one_workbook_go_together,
    a_table_without_places_is_no_matrix,
    every_way_to_write_a_time_gives_one_plan,
    a_window_may_run_overnight,
    only_the_planned_day_counts,
    nobody_leaves_a_depot_that_has_closed,
    a_row_may_stand_for_several_or_for_none,
    a_driver_may_have_two_shifts,
    a_stop_may_be_tied_to_a_driver,
    skills_may_be_lists_answers_or_numbers,
    loads_are_brought_into_one_unit,
}

const CUSTOMERS: &str = "id,x,y\na,10,0\nb,30,0\n";

/// For each stop, who serves it.
fn served_by(result: &Value) -> Value {
    let mut all = json!({});
    for route in result["routes"].as_array().unwrap() {
        let stops = route["stops"].as_array().unwrap();
        for stop in &stops[1..stops.len() - 1] {
            all[stop.as_str().unwrap()] = route["salesman"].clone();
        }
    }
    all
}

/// Two salesmen from 0 take 60 at most, and one who began at a customer would take 40.
fn the_depot_may_be_marked_placed_or_kept_apart() {
    let desk = Desk::new();
    for [header, no, yes] in [
        ["type", "shop", "Depot"],
        ["is_depot", "0", "1"],
        ["Depot?", "", "x"],
    ] {
        let table = format!("id,x,y,{header}\na,10,0,{no}\nb,30,0,{no}\nw,0,0,{yes}\n");
        desk.solves(table, "-m 2", 60.0, &[]);
    }
    desk.solves(CUSTOMERS, "-m 2 --depot -5,0", 70.0, &[]);
    desk.write(
        "d.csv",
        "DepotID,DepotName,x,y\nW,West yard,0,0\nE,East yard,34,0\n",
    );
    desk.solves(
        CUSTOMERS,
        "-m 2 --depots d.csv",
        60.0,
        &["nobody from `East yard`"],
    );
    desk.write(
        "f.csv",
        "name,start_depot_id,end_depot_id\nKay,W,W\nLee,E,E\n",
    );
    desk.solves(CUSTOMERS, "--depots d.csv --fleet f.csv", 20.0, &[]);
    for fleet in [
        "name,start_x,start_y\nKay,0,0\nLee,34,0\n",
        "name,depot\nKay,\"0, 0\"\nLee,\"34, 0\"\n",
    ] {
        desk.write("f.csv", fleet)
            .solves(CUSTOMERS, "--fleet f.csv", 20.0, &[]);
    }
    desk.write("f.csv", "name\nKay\nLee\n");
    desk.solves(CUSTOMERS, "--fleet f.csv --depot 0,0", 60.0, &[]);
}

fn a_first_row_that_is_no_depot_is_blamed() {
    let table = "id,x,y,window\nMill,0,0,08:00-09:00\na,10,0,08:00-12:00\nb,30,0,14:00-15:00\n";
    let desk = Desk::new();
    desk.write("in", table).refuses(
        "solve in --speed 60",
        &["help: the depot is the first row, `Mill`"],
    );
}

fn orders_are_joined_to_their_sites() {
    let desk = Desk::new();
    desk.write(
        "s.csv",
        "Customer No,Name,x,y,type\n7,Mill,10,0,\n8,Yard,0,0,depot\n9,Farm,30,0,\n5,Far,99,0,\n",
    );
    let orders = "Order No,Customer No,weight\nA1,9,3\nA2,7,3\nA3,9,2\n";
    let result = desk.solves(orders, "--sites s.csv -m 2 --capacity 5", 60.0, &[]);
    let by = served_by(&result);
    assert!(
        by["A1"] != by["A2"] && by.as_object().unwrap().len() == 3,
        "{by}"
    );
    desk.write("in", format!("{orders}A4,6,1\nA5,4,1\nA6,7,1\n"));
    desk.refuses(
        "solve in --sites s.csv",
        &["line 5", "no site `6`", "line 6", "no site `4`"],
    );
}

fn the_sheets_of_one_workbook_go_together() {
    let (desk, mut book) = (Desk::new(), rust_xlsxwriter::Workbook::new());
    for (name, table) in [
        ("Vehicles", "Van,Capacity\nKay,3\nLee,3"),
        ("Orders", "Order,Customer,Weight\nA1,Farm,3\nA2,Mill,3"),
        ("Customers", "Customer,x,y\nMill,10,0\nFarm,30,0"),
        ("Depot", "Name,x,y\nYard,0,0"),
    ] {
        let sheet = book.add_worksheet().set_name(name).unwrap();
        for (row, line) in (0..).zip(table.lines()) {
            sheet.write_row(row, 0, line.split(',')).unwrap();
        }
    }
    let result = desk.solves(book.save_to_buffer().unwrap(), "--fleet in", 60.0, &[]);
    assert_eq!(result["total"], 80.0);
}

fn a_table_without_places_is_no_matrix() {
    let desk = Desk::new();
    for (table, column) in [
        (
            "id,to,peso,kind,worth\nA,1,4.7,pills,36\nB,2,22,gauze,82\nC,3,4.3,pills,30\n",
            "`peso`",
        ),
        (
            "Address\n\"1 Mill Lane, Ely\"\n\"2 Farm Road, Ely\"\n",
            "`Address`",
        ),
    ] {
        desk.write("in", table)
            .refuses("solve in", &["no coordinates", column]);
    }
}

/// He must be at `a` by 09:00, and cannot begin at `b` before 10:30.
fn every_way_to_write_a_time_gives_one_plan() {
    let desk = Desk::new();
    for (by, from, flags, warnings) in [
        ("09:00", "10:30", "", &[][..]),
        ("0900", "1030", "", &[]),
        (
            "900",
            "1030",
            "--unit earliest=hhmm --unit latest=hhmm",
            &[],
        ),
        ("2031-05-12 09:00", "12.05.2031 10:30", "", &[]),
        ("12/30/1899 9:00:00", "12/30/1899 10:30:00", "", &[]),
        ("2031-05-12T08:00+01:00", "2031-05-12T10:30+02:00", "", &[]),
        (
            "2031-05-12T07:00Z",
            "2031-05-12T08:30Z",
            "--time-zone Europe/Berlin",
            &[],
        ),
        (
            "2031-05-12T09:00Z",
            "2031-05-12T10:30Z",
            "",
            &["--time-zone"],
        ),
    ] {
        let table = format!("id,x,y,earliest,latest\nd,0,0,,\na,10,0,,{by}\nb,30,0,{from},\n");
        let result = desk.solves(table, &format!("--speed 60 {flags}"), 130.0, warnings);
        assert_eq!(result["routes"][0]["visits"][2]["start"], 630.0, "{from}");
    }
    let table = "id,x,y,Hours\nd,0,0,24h\na,10,0,before 9:00\nb,30,0,after 10:30\nc,20,0,24h\n";
    desk.solves(table, "--speed 60", 130.0, &[]);
    let table = "id,x,y,opens,closes\nd,0,0,,\na,10,0,800,900\nb,30,0,1030,1630\n";
    desk.solves(table, "--speed 60", 130.0, &["`1630`", "`closes`", "16:30"]);
}

fn a_window_may_run_overnight() {
    let table = "id,x,y,window\nd,0,0,\na,10,0,23:00-23:30\nb,30,0,23:55-02:00\n";
    Desk::new().solves(table, "--speed 60", 65.0, &[]);
}

fn only_the_planned_day_counts() {
    let desk = Desk::new();
    let table = "id,x,y,Delivery date\nd,0,0,\na,10,0,2031-05-12\nb,30,0,2031-05-14\n";
    desk.solves(
        table,
        "--speed 60",
        60.0,
        &["another day", "--day 2031-05-12"],
    );
    desk.solves(table, "--speed 60 --day 2031-05-12", 20.0, &[]);
    desk.write(
        "f.csv",
        "name,depot,shift\nKay,d,2031-05-13 08:00-16:00\nLee,d,2031-05-12 08:00-16:00\n",
    );
    let table = "id,x,y,latest\nd,0,0,\na,10,0,2031-05-12 15:00\n";
    let result = desk.solves(table, "--speed 60 --fleet f.csv", 20.0, &["another day"]);
    assert_eq!(served_by(&result), json!({"a": "Lee"}));
}

fn nobody_leaves_a_depot_that_has_closed() {
    let table = "id,x,y,window\nd,0,0,08:00-09:00\na,10,0,12:00-13:00\n";
    Desk::new().solves(table, "--speed 60 --open", 180.0, &[]);
}

const BOTH_WAYS: &str = "id,x,y\nd,0,0\na,10,0\nb,-30,0\n";

fn a_row_may_stand_for_several_or_for_none() {
    let desk = Desk::new();
    for (fleet, longest) in [
        ("name,depot,count\nVan,d,2\n", 60.0),
        ("name,depot,num_available\nVan,d,1\nTruck,d,0\n", 80.0),
        ("name,depot,Available\nKay,d,yes\nLee,d,no\n", 80.0),
        ("name,depot,Sick\nKay,d,\nLee,d,x\n", 80.0),
        ("name,depot\nTotal Oil,d\nSum Ting,d\n", 60.0),
    ] {
        desk.write("f.csv", fleet)
            .solves(BOTH_WAYS, "--fleet f.csv", longest, &[]);
    }
}

fn a_driver_may_have_two_shifts() {
    let desk = Desk::new();
    for fleet in [
        "name,depot,shift\nKay,d,08:00-09:00\nKay,d,14:00-14:30\n",
        "name,depot,shift\nKay,d,\"08:00-09:00, 14:00-14:30\"\n",
    ] {
        let result =
            desk.write("f.csv", fleet)
                .solves(BOTH_WAYS, "--fleet f.csv --speed 60", 60.0, &[]);
        assert_eq!(served_by(&result), json!({"b": "Kay (1)", "a": "Kay (2)"}));
    }
    desk.write(
        "f.csv",
        "name,depot,shift\nKay,d,08:00-12:00\nKay,d,11:00-14:30\n",
    );
    desk.refuses("solve in --fleet f.csv --speed 60", &["line 3", "overlap"]);
}

/// Left alone, Kay would take `a` and Lee `b`, for 20.
fn crossed(desk: &Desk, [header, of_a, of_b]: [&str; 3], [column, of_kay, of_lee]: [&str; 3]) {
    desk.write(
        "f.csv",
        format!("name,depot,{column}\nKay,w,{of_kay}\nLee,e,{of_lee}\n"),
    );
    let table = format!("id,x,y,{header}\nw,0,0,\ne,40,0,\na,10,0,{of_a}\nb,30,0,{of_b}\n");
    let result = desk.solves(table, "--fleet f.csv", 60.0, &[]);
    assert_eq!(served_by(&result), json!({"a": "Lee", "b": "Kay"}));
}

fn a_stop_may_be_tied_to_a_driver() {
    crossed(
        &Desk::new(),
        ["Assigned driver", "lee", ""],
        ["Phone", "", ""],
    );
}

fn skills_may_be_lists_answers_or_numbers() {
    let desk = Desk::new();
    crossed(
        &desk,
        ["skills", "\"gas, wiring\"", "gas"],
        ["skills", "gas", "\"wiring,gas\""],
    );
    crossed(
        &desk,
        ["Needs fridge", "yes", "no"],
        ["has_fridge", "FALSE", "TRUE"],
    );
    crossed(&desk, ["chilled", "1", "0"], ["skills", "", "chilled"]);
    crossed(&desk, ["skills", "1", ""], ["skills", "2", "1.0"]);
}

fn loads_are_brought_into_one_unit() {
    let desk = Desk::new();
    crossed(
        &desk,
        ["Weight (kg)", "900", "400"],
        ["Payload (t)", "0.5", "1"],
    );
    crossed(
        &desk,
        ["weight", "0.9 t", "400 kg"],
        ["capacity_kg", "500", "1000"],
    );
    crossed(&desk, ["passengers", "7", "2"], ["seats", "4", "8"]);
}
