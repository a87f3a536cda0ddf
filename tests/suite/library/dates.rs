//! Reading and writing dates.

use crate::support::{Folder, command, expect};

#[test]
fn a_field_that_is_out_of_range_is_not_read() {
    expect(
        "",
        r"
        member(_T, ['2011-13-01', '2011-00-01', '2011-02-32', '2011-04-25T24:00', '2011-04-25T21:60', '2011-4-5', '2011']), parse_time(_T, _)  ==>
        ",
    );
}

#[test]
fn each_form_is_read() {
    expect(
        "",
        r"
        member(_T, ['2011-04-25', '20110425', '2011-115', '2011-W17-1', '2011-04-25T02+02']), parse_time(_T, iso_8601, S)  ==>  S = 1303689600.0 | S = 1303689600.0 | S = 1303689600.0 | S = 1303689600.0 | S = 1303689600.0
        parse_time('2011-04-25T21:59:59,5+02', S)  ==>  S = 1303761599.5
        parse_time('Fri, 08 Dec 2006 15:29:44 +0100', F, S)  ==>  F = rfc_1123, S = 1165588184.0
        ",
    );
}

#[test]
fn what_cannot_be_written_is_refused() {
    expect(
        "",
        r"
        format_time(atom(A), '%G %g %C %y %j %Z %3f', date(1933, 1, 1, 0, 0, 0.25, 0, 'UTC', -))  ==>  A = '1932 32 19 33 001 UTC 250'
        format_time(atom(_), '%Q', 0)  ==>  ! does not support the directive %Q
        catch(format_time(atom(_), '%Y', 0, nosuch), error(E, _), true)  ==>  E = domain_error(locale, nosuch)
        catch(stamp_date_time(1.0e12, _, 'UTC'), error(E, _), true)  ==>  E = representation_error(date)
        ",
    );
}

#[test]
fn only_a_date_with_no_offset_is_local() {
    let goal = "parse_time('2011-07-01T00:00', A), date_time_stamp(date(2011, 7, 1, 0, 0, 0, W, Z, D), _B), E is A - _B";
    let folder = Folder::with(&[("p.pl", "")]);
    let output =
        command(folder.path(), &["run", "p.pl", "-q", goal]).env("TZ", "CET-1CEST,M3.5.0,M10.5.0/3").output();
    let answer = String::from_utf8(output.unwrap().stdout).unwrap();
    assert_eq!(answer.trim(), "A = 1309478400.0, W = -7200, Z = 'CEST', D = true, E = 7200.0.");
}
