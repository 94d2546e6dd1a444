<?xml version='1.0' encoding='utf-8'?>
<q:quakeml xmlns="http://quakeml.org/xmlns/bed/1.2" xmlns:q="http://quakeml.org/xmlns/quakeml/1.2">
  <eventParameters publicID="smi:local/phaselens/review/file">
    <comment id="smi:local/phaselens/review">
      <text>{"phaselens_review": 2}</text>
    </comment>
    <event publicID="smi:test/20200640506">
      <preferredOriginID>smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e</preferredOriginID>
      <preferredMagnitudeID>smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073</preferredMagnitudeID>
      <preferredFocalMechanismID>smi:local/phaselens/mechanism/b4fcadc6-f038-4fd4-b9ee-a0a2d53e4eb3</preferredFocalMechanismID>
      <comment id="smi:local/phaselens/review/header">
        <text>{"phaselens_review": 2, "review_ids": ["04432a7dd457959896e8464e"], "identity": {"is": "identity", "time_ns": 1583298367250000000, "ids": ["smi:test/20200640506"], "origin": {"is": "origin", "time_ns": 1583298367250000000, "latitude": 10.0, "longitude": 20.0, "depth_km": 10.0}, "other_origins": [], "magnitude": 2.5, "region": "", "onsets": [["NEAR", "P", 1583298371410000000], ["NEAR", "S", 1583298374420000000], ["MID", "P", 1583298375070000000], ["MID", "S", 1583298380750000000], ["FAR", "P", 1583298380790000000], ["FAR", "S", 1583298390620000000]], "span_ns": [1583298347250000000, 1583298427240000000], "stations": ["XX.FAR", "XX.MID", "XX.NEAR"], "neighbours": [], "files": ["/events/every-item/event.xml", "/events/every-item/records.mseed"], "is_own": false}, "input": "a42ab3064f2bb663421d111e", "journals": {}, "written_ns": 1798709490905421300, "out_of_date": false, "preferred": {"preferred_origin_id": "smi:test/20200640506/origin", "preferred_magnitude_id": null, "preferred_focal_mechanism_id": null}, "picks": {"smi:test/20200640506/NEAR/P": 0, "smi:test/20200640506/NEAR/S": 0, "smi:test/20200640506/MID/P": 0, "smi:test/20200640506/MID/S": 0, "smi:test/20200640506/FAR/P": 0, "smi:test/20200640506/FAR/S": 0}, "changed_outside": [], "removed_outside": [], "digests": {"smi:test/20200640506/origin": "d977b6814e", "smi:local/phaselens/solution/f59c6df8-af25-43e7-9a59-3777389f0ecd": "333d1640ce", "smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e": "2e576c0cd5", "smi:test/20200640506/magnitude": "8276029c16", "smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073": "8cf1ad0c3d", "smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/0": "964db62437", "smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/1": "8dd40da40c", "smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/2": "3a2bc99520", "smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/3": "26ea6a6837", "smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/4": "2a3f531076", "smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/5": "b5f360cbd5", "smi:test/20200640506/NEAR/P": "1d6fcee9d3", "smi:test/20200640506/NEAR/S": "546af33e7d", "smi:test/20200640506/MID/P": "6fffb436b9", "smi:test/20200640506/MID/S": "a711760526", "smi:test/20200640506/FAR/P": "2efc3370ac", "smi:test/20200640506/FAR/S": "c4403b7c09", "smi:local/phaselens/amplitude/460b7ef0-d395-4d45-a488-a0d308d529fa": "72de16b542", "smi:local/phaselens/amplitude/944f9633-1184-4dc2-982c-f5a7a71e0e97": "2f03bab169", "smi:local/phaselens/amplitude/7ac0ee1b-573f-4cd1-a7fe-31da6b0f4c77": "608b9c9988", "smi:local/phaselens/amplitude/ad850c46-5ba7-4c71-bde9-6c16df22147e": "20bb61462d", "smi:local/phaselens/amplitude/e305a7a1-b4b0-4dcc-bc81-bb2b785da204": "e6cd5c19f9", "smi:local/phaselens/amplitude/47f50cc3-22a6-4ee4-95ee-2c084e589f7a": "fc783133d6", "smi:local/phaselens/mechanism/b4fcadc6-f038-4fd4-b9ee-a0a2d53e4eb3": "35a3b4eead", "smi:local/phaselens/verdict": "c815dac2e5", "preferredOriginID": "smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e", "preferredMagnitudeID": "smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073", "preferredFocalMechanismID": "smi:local/phaselens/mechanism/b4fcadc6-f038-4fd4-b9ee-a0a2d53e4eb3"}, "versions": [{"is": "version", "stamp": "0663eab03ee6ae-ccc760", "id": "smi:test/20200640506/NEAR/P", "item": {"is": "pick", "id": "smi:test/20200640506/NEAR/P", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHZ"}, "phase": "P", "time_ns": 1583298371440000000, "automatic": false, "status": null, "polarity": null, "onset": null, "earlier_s": null, "later_s": null, "weight": 1.0, "comment": "", "filter": "2-20 Hz", "snr": null, "author": "analyst", "created_ns": 1798709490673270000, "relative": false}, "replaces": [], "original": {"is": "pick", "id": "smi:test/20200640506/NEAR/P", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHZ"}, "phase": "P", "time_ns": 1583298371410000000, "automatic": false, "status": null, "polarity": null, "onset": null, "earlier_s": null, "later_s": null, "weight": 1.0, "comment": "", "filter": "", "snr": null, "author": "", "created_ns": null, "relative": false}, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab0413987-ccc760", "id": "smi:local/phaselens/solution/f59c6df8-af25-43e7-9a59-3777389f0ecd", "item": {"is": "solution", "id": "smi:local/phaselens/solution/f59c6df8-af25-43e7-9a59-3777389f0ecd", "origin": {"is": "origin", "time_ns": 1583298367298603000, "latitude": 10.000239, "longitude": 19.998558, "depth_km": 9.314}, "author": "analyst", "created_ns": 1798709490825474000, "quality": {"is": "quality", "model": "iasp91", "rms_s": 0.01139992562653146, "gap_deg": 135.48862680434118, "stations": 3, "ellipse": {"is": "ellipse", "major_km": 2.7411791566960932, "minor_km": 1.2696911012635688, "azimuth_deg": 93.18827349249943, "time_s": 0.43559385028999004, "depth_km": 8.946614659238243}, "shift_km": [0.1602947372599751, -0.6858558727442823], "uses": [{"is": "use", "pick_id": "smi:test/20200640506/NEAR/P", "phase": "P", "residual_s": 0.0103, "weight": 1.0, "distance_deg": 0.19842, "azimuth_deg": 90.05, "takeoff_deg": 112.8, "station": "NEAR", "time_ns": 1583298371440000000}, {"is": "use", "pick_id": "smi:test/20200640506/NEAR/S", "phase": "S", "residual_s": -0.0097, "weight": 0.783, "distance_deg": 0.19842, "azimuth_deg": 90.05, "takeoff_deg": 112.8, "station": "NEAR", "time_ns": 1583298374420000000}, {"is": "use", "pick_id": "smi:test/20200640506/MID/P", "phase": "P", "residual_s": -0.0128, "weight": 0.747, "distance_deg": 0.39725, "azimuth_deg": 0.2, "takeoff_deg": 101.72, "station": "MID", "time_ns": 1583298375070000000}, {"is": "use", "pick_id": "smi:test/20200640506/MID/S", "phase": "S", "residual_s": 0.0144, "weight": 0.537, "distance_deg": 0.39725, "azimuth_deg": 0.2, "takeoff_deg": 101.71, "station": "MID", "time_ns": 1583298380750000000}, {"is": "use", "pick_id": "smi:test/20200640506/FAR/P", "phase": "P", "residual_s": -0.0109, "weight": 0.535, "distance_deg": 0.69901, "azimuth_deg": 224.72, "takeoff_deg": 96.49, "station": "FAR", "time_ns": 1583298380790000000}, {"is": "use", "pick_id": "smi:test/20200640506/FAR/S", "phase": "S", "residual_s": 0.0139, "weight": 0.36, "distance_deg": 0.69901, "azimuth_deg": 224.72, "takeoff_deg": 96.49, "station": "FAR", "time_ns": 1583298390620000000}], "remarks": ["With no depth phase, and no station within 22 km, the depth rests on the model."], "basis": "5321897e5351bedcde123d7b", "model_text": "", "left_out": [], "doubt": "", "holds": []}, "objection": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab0419530-ccc760", "id": "smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e", "item": {"is": "solution", "id": "smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e", "origin": {"is": "origin", "time_ns": 1583298367156674000, "latitude": 9.999893, "longitude": 20.004191, "depth_km": 12.0}, "author": "analyst", "created_ns": 1798709490848937000, "quality": {"is": "quality", "model": "iasp91", "rms_s": 0.04147765765627813, "gap_deg": 135.10655588553496, "stations": 3, "ellipse": {"is": "ellipse", "major_km": 1.0359054519617947, "minor_km": 0.9525115670767377, "azimuth_deg": 1.8395941978245958, "time_s": 0.11432921227537507, "depth_km": null}, "shift_km": [0.6187830110739705, 2.686], "uses": [{"is": "use", "pick_id": "smi:test/20200640506/NEAR/P", "phase": "P", "residual_s": 0.0443, "weight": 1.0, "distance_deg": 0.19287, "azimuth_deg": 89.95, "takeoff_deg": 119.15, "station": "NEAR", "time_ns": 1583298371440000000}, {"is": "use", "pick_id": "smi:test/20200640506/NEAR/S", "phase": "S", "residual_s": -0.054, "weight": 0.78, "distance_deg": 0.19287, "azimuth_deg": 89.95, "takeoff_deg": 119.15, "station": "NEAR", "time_ns": 1583298374420000000}, {"is": "use", "pick_id": "smi:test/20200640506/MID/P", "phase": "P", "residual_s": 0.0156, "weight": 0.749, "distance_deg": 0.39762, "azimuth_deg": 359.41, "takeoff_deg": 105.0, "station": "MID", "time_ns": 1583298375070000000}, {"is": "use", "pick_id": "smi:test/20200640506/MID/S", "phase": "S", "residual_s": -0.0397, "weight": 0.537, "distance_deg": 0.39762, "azimuth_deg": 359.41, "takeoff_deg": 105.0, "station": "MID", "time_ns": 1583298380750000000}, {"is": "use", "pick_id": "smi:test/20200640506/FAR/P", "phase": "P", "residual_s": 0.0008, "weight": 0.537, "distance_deg": 0.70268, "azimuth_deg": 225.06, "takeoff_deg": 98.39, "station": "FAR", "time_ns": 1583298380790000000}, {"is": "use", "pick_id": "smi:test/20200640506/FAR/S", "phase": "S", "residual_s": -0.0689, "weight": 0.361, "distance_deg": 0.70268, "azimuth_deg": 225.06, "takeoff_deg": 98.39, "station": "FAR", "time_ns": 1583298390620000000}], "remarks": [], "basis": "5321897e5351bedcde123d7b", "model_text": "", "left_out": [], "doubt": "", "holds": []}, "objection": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab0423c2d-ccc760", "id": "smi:local/phaselens/amplitude/460b7ef0-d395-4d45-a488-a0d308d529fa", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/460b7ef0-d395-4d45-a488-a0d308d529fa", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHN"}, "time_ns": 1583298374562462000, "metres": 8.177512982640217e-08, "period_s": 0.2194, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1798709490891015000, "kind": "ML", "swing": [1583298374504200000, 0.00018799614958183678, 1583298374613910000, -0.00015218839049599623], "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab0423c46-ccc760", "id": "smi:local/phaselens/amplitude/944f9633-1184-4dc2-982c-f5a7a71e0e97", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/944f9633-1184-4dc2-982c-f5a7a71e0e97", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHE"}, "time_ns": 1583298374562144000, "metres": 8.203725248780345e-08, "period_s": 0.2194, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1798709490891015000, "kind": "ML", "swing": [1583298374504388000, 0.00018768558724212503, 1583298374614063000, -0.00015358938310713728], "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab0423c4d-ccc760", "id": "smi:local/phaselens/amplitude/7ac0ee1b-573f-4cd1-a7fe-31da6b0f4c77", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/7ac0ee1b-573f-4cd1-a7fe-31da6b0f4c77", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHN"}, "time_ns": 1583298380889398000, "metres": 8.180931685827801e-08, "period_s": 0.2192, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1798709490891015000, "kind": "ML", "swing": [1583298380831474000, 0.00018714167123071794, 1583298380941066000, -0.00015318508689971856], "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab0423c53-ccc760", "id": "smi:local/phaselens/amplitude/ad850c46-5ba7-4c71-bde9-6c16df22147e", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/ad850c46-5ba7-4c71-bde9-6c16df22147e", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHE"}, "time_ns": 1583298380889487000, "metres": 8.212627691473192e-08, "period_s": 0.2196, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1798709490891015000, "kind": "ML", "swing": [1583298380831303000, 0.00018864486110260775, 1583298380941113000, -0.00015300045086267703], "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab0423c58-ccc760", "id": "smi:local/phaselens/amplitude/e305a7a1-b4b0-4dcc-bc81-bb2b785da204", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/e305a7a1-b4b0-4dcc-bc81-bb2b785da204", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHN"}, "time_ns": 1583298390763659000, "metres": 8.202689151519994e-08, "period_s": 0.2184, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1798709490891015000, "kind": "ML", "swing": [1583298390705941000, 0.00018777616595647958, 1583298390815148000, -0.00015345570274675216], "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab0423c61-ccc760", "id": "smi:local/phaselens/amplitude/47f50cc3-22a6-4ee4-95ee-2c084e589f7a", "item": {"is": "amplitude", "id": "smi:local/phaselens/amplitude/47f50cc3-22a6-4ee4-95ee-2c084e589f7a", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHE"}, "time_ns": 1583298390763643000, "metres": 8.19435651333635e-08, "period_s": 0.2183, "automatic": true, "rejected": false, "author": "analyst", "created_ns": 1798709490891015000, "kind": "ML", "swing": [1583298390706025000, 0.00018742396592026235, 1583298390815172000, -0.0001534612650345298], "flaw": ""}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab0423c67-ccc760", "id": "smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073", "item": {"is": "magnitude", "id": "smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073", "value": 1.754, "spread": 0.483, "calibration": "hutton-boore", "origin_id": "smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e", "stations": [{"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHN"}, "value": 1.412, "amplitude_id": "smi:local/phaselens/amplitude/460b7ef0-d395-4d45-a488-a0d308d529fa"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "NEAR", "location": "", "channel": "HHE"}, "value": 1.413, "amplitude_id": "smi:local/phaselens/amplitude/944f9633-1184-4dc2-982c-f5a7a71e0e97"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHN"}, "value": 1.753, "amplitude_id": "smi:local/phaselens/amplitude/7ac0ee1b-573f-4cd1-a7fe-31da6b0f4c77"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "MID", "location": "", "channel": "HHE"}, "value": 1.754, "amplitude_id": "smi:local/phaselens/amplitude/ad850c46-5ba7-4c71-bde9-6c16df22147e"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHN"}, "value": 2.08, "amplitude_id": "smi:local/phaselens/amplitude/e305a7a1-b4b0-4dcc-bc81-bb2b785da204"}, {"is": "station magnitude", "channel": {"is": "channel", "network": "XX", "station": "FAR", "location": "", "channel": "HHE"}, "value": 2.079, "amplitude_id": "smi:local/phaselens/amplitude/47f50cc3-22a6-4ee4-95ee-2c084e589f7a"}], "author": "analyst", "created_ns": 1798709490891759000, "origin": {"is": "origin", "time_ns": 1583298367156674000, "latitude": 9.999893, "longitude": 20.004191, "depth_km": 12.0}, "basis": "3b6a68e81f1c51f7e578439b", "kind": "ML"}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab04243fe-ccc760", "id": "smi:local/phaselens/mechanism/b4fcadc6-f038-4fd4-b9ee-a0a2d53e4eb3", "item": {"is": "mechanism", "id": "smi:local/phaselens/mechanism/b4fcadc6-f038-4fd4-b9ee-a0a2d53e4eb3", "values": [30.0, 60.0, -90.0], "author": "analyst", "created_ns": 1798709490893784000, "polarities": 0, "misfits": 0, "spread_deg": null, "origin": null, "model": "", "basis": "", "fit": null}, "replaces": [], "original": null, "earlier": [], "review": ""}, {"is": "version", "stamp": "0663eab042460f-ccc760", "id": "verdict", "item": {"is": "verdict", "status": "reviewed", "notes": "Felt.", "id": "verdict", "status_ns": 1798709490894326095}, "replaces": [], "original": null, "earlier": [], "review": ""}]}</text>
      </comment>
      <comment id="smi:local/phaselens/verdict">
        <text>Review: reviewed. Felt.</text>
      </comment>
      <origin publicID="smi:test/20200640506/origin">
        <time>
          <value>2020-03-04T05:06:07.250000Z</value>
        </time>
        <latitude>
          <value>10.0</value>
        </latitude>
        <longitude>
          <value>20.0</value>
        </longitude>
        <depth>
          <value>10000.0</value>
        </depth>
        <comment id="smi:test/20200640506/origin/out-of-date">
          <text>Out of date: its picks have changed.</text>
        </comment>
        <arrival publicID="smi:local/937d2782-ae33-4116-b810-193047f90041">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.03</timeResidual>
        </arrival>
        <arrival publicID="smi:local/ac153526-cdf3-4928-9acf-572c76e7e5b5">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/49ae9715-c45c-4652-bd80-aa1becd1e871">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/433fc446-a51e-49ae-91c7-684c4b31dfab">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/a597a11c-2d88-4312-a70c-9ab9b7492ed4">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
        <arrival publicID="smi:local/35ac6095-9083-4cce-a49a-a2ef5696a5f7">
          <pickID>smi:test/20200640506/FAR/S</pickID>
          <phase>S</phase>
          <timeResidual>0.0</timeResidual>
        </arrival>
      </origin>
      <origin publicID="smi:local/phaselens/solution/f59c6df8-af25-43e7-9a59-3777389f0ecd">
        <time>
          <value>2020-03-04T05:06:07.298603Z</value>
          <uncertainty>0.43559385028999004</uncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </time>
        <latitude>
          <value>10.000239</value>
        </latitude>
        <longitude>
          <value>19.998558</value>
        </longitude>
        <depth>
          <value>9314.0</value>
          <uncertainty>8946.614659238243</uncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </depth>
        <depthType>from location</depthType>
        <methodID>smi:local/phaselens/locator</methodID>
        <earthModelID>smi:local/phaselens/model/iasp91</earthModelID>
        <quality>
          <associatedPhaseCount>6</associatedPhaseCount>
          <usedPhaseCount>6</usedPhaseCount>
          <usedStationCount>3</usedStationCount>
          <standardError>0.01139992562653146</standardError>
          <azimuthalGap>135.48862680434118</azimuthalGap>
          <minimumDistance>0.19842</minimumDistance>
          <maximumDistance>0.69901</maximumDistance>
        </quality>
        <type>hypocenter</type>
        <evaluationMode>manual</evaluationMode>
        <comment>
          <text>With no depth phase, and no station within 22 km, the depth rests on the model.</text>
        </comment>
        <comment>
          <text>The ellipse and errors are of the picks' scatter alone: a wrong model adds to them.</text>
        </comment>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:30.825474Z</creationTime>
        </creationInfo>
        <originUncertainty>
          <preferredDescription>uncertainty ellipse</preferredDescription>
          <minHorizontalUncertainty>1269.6911012635687</minHorizontalUncertainty>
          <maxHorizontalUncertainty>2741.1791566960933</maxHorizontalUncertainty>
          <azimuthMaxHorizontalUncertainty>93.18827349249943</azimuthMaxHorizontalUncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </originUncertainty>
        <arrival publicID="smi:local/phaselens/solution/f59c6df8-af25-43e7-9a59-3777389f0ecd/arrival/0">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <azimuth>90.05</azimuth>
          <distance>0.19842</distance>
          <takeoffAngle>
            <value>112.8</value>
          </takeoffAngle>
          <timeResidual>0.0103</timeResidual>
          <timeWeight>1.0</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/f59c6df8-af25-43e7-9a59-3777389f0ecd/arrival/1">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <azimuth>90.05</azimuth>
          <distance>0.19842</distance>
          <takeoffAngle>
            <value>112.8</value>
          </takeoffAngle>
          <timeResidual>-0.0097</timeResidual>
          <timeWeight>0.783</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/f59c6df8-af25-43e7-9a59-3777389f0ecd/arrival/2">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <azimuth>0.2</azimuth>
          <distance>0.39725</distance>
          <takeoffAngle>
            <value>101.72</value>
          </takeoffAngle>
          <timeResidual>-0.0128</timeResidual>
          <timeWeight>0.747</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/f59c6df8-af25-43e7-9a59-3777389f0ecd/arrival/3">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <azimuth>0.2</azimuth>
          <distance>0.39725</distance>
          <takeoffAngle>
            <value>101.71</value>
          </takeoffAngle>
          <timeResidual>0.0144</timeResidual>
          <timeWeight>0.537</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/f59c6df8-af25-43e7-9a59-3777389f0ecd/arrival/4">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <azimuth>224.72</azimuth>
          <distance>0.69901</distance>
          <takeoffAngle>
            <value>96.49</value>
          </takeoffAngle>
          <timeResidual>-0.0109</timeResidual>
          <timeWeight>0.535</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/f59c6df8-af25-43e7-9a59-3777389f0ecd/arrival/5">
          <pickID>smi:test/20200640506/FAR/S</pickID>
          <phase>S</phase>
          <azimuth>224.72</azimuth>
          <distance>0.69901</distance>
          <takeoffAngle>
            <value>96.49</value>
          </takeoffAngle>
          <timeResidual>0.0139</timeResidual>
          <timeWeight>0.36</timeWeight>
        </arrival>
      </origin>
      <origin publicID="smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e">
        <time>
          <value>2020-03-04T05:06:07.156674Z</value>
          <uncertainty>0.11432921227537507</uncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </time>
        <latitude>
          <value>9.999893</value>
        </latitude>
        <longitude>
          <value>20.004191</value>
        </longitude>
        <depth>
          <value>12000.0</value>
        </depth>
        <depthType>operator assigned</depthType>
        <methodID>smi:local/phaselens/locator</methodID>
        <earthModelID>smi:local/phaselens/model/iasp91</earthModelID>
        <quality>
          <associatedPhaseCount>6</associatedPhaseCount>
          <usedPhaseCount>6</usedPhaseCount>
          <usedStationCount>3</usedStationCount>
          <standardError>0.04147765765627813</standardError>
          <azimuthalGap>135.10655588553496</azimuthalGap>
          <minimumDistance>0.19287</minimumDistance>
          <maximumDistance>0.70268</maximumDistance>
        </quality>
        <type>hypocenter</type>
        <evaluationMode>manual</evaluationMode>
        <comment>
          <text>The ellipse and errors are of the picks' scatter alone: a wrong model adds to them.</text>
        </comment>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:30.848937Z</creationTime>
        </creationInfo>
        <originUncertainty>
          <preferredDescription>uncertainty ellipse</preferredDescription>
          <minHorizontalUncertainty>952.5115670767377</minHorizontalUncertainty>
          <maxHorizontalUncertainty>1035.9054519617948</maxHorizontalUncertainty>
          <azimuthMaxHorizontalUncertainty>1.8395941978245958</azimuthMaxHorizontalUncertainty>
          <confidenceLevel>90.0</confidenceLevel>
        </originUncertainty>
        <arrival publicID="smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e/arrival/0">
          <pickID>smi:test/20200640506/NEAR/P</pickID>
          <phase>P</phase>
          <azimuth>89.95</azimuth>
          <distance>0.19287</distance>
          <takeoffAngle>
            <value>119.15</value>
          </takeoffAngle>
          <timeResidual>0.0443</timeResidual>
          <timeWeight>1.0</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e/arrival/1">
          <pickID>smi:test/20200640506/NEAR/S</pickID>
          <phase>S</phase>
          <azimuth>89.95</azimuth>
          <distance>0.19287</distance>
          <takeoffAngle>
            <value>119.15</value>
          </takeoffAngle>
          <timeResidual>-0.054</timeResidual>
          <timeWeight>0.78</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e/arrival/2">
          <pickID>smi:test/20200640506/MID/P</pickID>
          <phase>P</phase>
          <azimuth>359.41</azimuth>
          <distance>0.39762</distance>
          <takeoffAngle>
            <value>105.0</value>
          </takeoffAngle>
          <timeResidual>0.0156</timeResidual>
          <timeWeight>0.749</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e/arrival/3">
          <pickID>smi:test/20200640506/MID/S</pickID>
          <phase>S</phase>
          <azimuth>359.41</azimuth>
          <distance>0.39762</distance>
          <takeoffAngle>
            <value>105.0</value>
          </takeoffAngle>
          <timeResidual>-0.0397</timeResidual>
          <timeWeight>0.537</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e/arrival/4">
          <pickID>smi:test/20200640506/FAR/P</pickID>
          <phase>P</phase>
          <azimuth>225.06</azimuth>
          <distance>0.70268</distance>
          <takeoffAngle>
            <value>98.39</value>
          </takeoffAngle>
          <timeResidual>0.0008</timeResidual>
          <timeWeight>0.537</timeWeight>
        </arrival>
        <arrival publicID="smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e/arrival/5">
          <pickID>smi:test/20200640506/FAR/S</pickID>
          <phase>S</phase>
          <azimuth>225.06</azimuth>
          <distance>0.70268</distance>
          <takeoffAngle>
            <value>98.39</value>
          </takeoffAngle>
          <timeResidual>-0.0689</timeResidual>
          <timeWeight>0.361</timeWeight>
        </arrival>
      </origin>
      <magnitude publicID="smi:test/20200640506/magnitude">
        <mag>
          <value>2.5</value>
        </mag>
        <type>ML</type>
      </magnitude>
      <magnitude publicID="smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073">
        <mag>
          <value>1.754</value>
          <uncertainty>0.483</uncertainty>
        </mag>
        <type>ML</type>
        <originID>smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e</originID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <stationCount>3</stationCount>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/0</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>-0.342</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/1</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>-0.341</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/2</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>-0.001</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/3</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>0.0</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/4</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>0.326</residual>
        </stationMagnitudeContribution>
        <stationMagnitudeContribution>
          <stationMagnitudeID>smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/5</stationMagnitudeID>
          <weight>1.0</weight>
          <residual>0.325</residual>
        </stationMagnitudeContribution>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:30.891759Z</creationTime>
        </creationInfo>
      </magnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/0">
        <originID>smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e</originID>
        <mag>
          <value>1.412</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/460b7ef0-d395-4d45-a488-a0d308d529fa</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/1">
        <originID>smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e</originID>
        <mag>
          <value>1.413</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/944f9633-1184-4dc2-982c-f5a7a71e0e97</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHE"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/2">
        <originID>smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e</originID>
        <mag>
          <value>1.753</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/7ac0ee1b-573f-4cd1-a7fe-31da6b0f4c77</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/3">
        <originID>smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e</originID>
        <mag>
          <value>1.754</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/ad850c46-5ba7-4c71-bde9-6c16df22147e</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHE"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/4">
        <originID>smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e</originID>
        <mag>
          <value>2.08</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/e305a7a1-b4b0-4dcc-bc81-bb2b785da204</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"/>
      </stationMagnitude>
      <stationMagnitude publicID="smi:local/phaselens/magnitude/c108bc5c-7419-4bd7-8f24-54a41f46b073/station/5">
        <originID>smi:local/phaselens/solution/51067482-3472-402e-bc12-9fbac205905e</originID>
        <mag>
          <value>2.079</value>
        </mag>
        <type>ML</type>
        <amplitudeID>smi:local/phaselens/amplitude/47f50cc3-22a6-4ee4-95ee-2c084e589f7a</amplitudeID>
        <methodID>smi:local/phaselens/calibration/hutton-boore</methodID>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHE"/>
      </stationMagnitude>
      <pick publicID="smi:test/20200640506/NEAR/P">
        <time>
          <value>2020-03-04T05:06:11.440000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHZ"/>
        <filterID>smi:local/phaselens/filter/2-20_Hz</filterID>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:30.673270Z</creationTime>
        </creationInfo>
      </pick>
      <pick publicID="smi:test/20200640506/NEAR/S">
        <time>
          <value>2020-03-04T05:06:14.420000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"/>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/MID/P">
        <time>
          <value>2020-03-04T05:06:15.070000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHZ"/>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/MID/S">
        <time>
          <value>2020-03-04T05:06:20.750000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"/>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/FAR/P">
        <time>
          <value>2020-03-04T05:06:20.790000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHZ"/>
        <phaseHint>P</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <pick publicID="smi:test/20200640506/FAR/S">
        <time>
          <value>2020-03-04T05:06:30.620000Z</value>
        </time>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"/>
        <phaseHint>S</phaseHint>
        <evaluationMode>manual</evaluationMode>
      </pick>
      <amplitude publicID="smi:local/phaselens/amplitude/460b7ef0-d395-4d45-a488-a0d308d529fa">
        <genericAmplitude>
          <value>8.177512982640217e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2194</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:14.562462Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHN"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:30.891015Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/944f9633-1184-4dc2-982c-f5a7a71e0e97">
        <genericAmplitude>
          <value>8.203725248780345e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2194</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:14.562144Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="NEAR" locationCode="" channelCode="HHE"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:30.891015Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/7ac0ee1b-573f-4cd1-a7fe-31da6b0f4c77">
        <genericAmplitude>
          <value>8.180931685827801e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2192</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:20.889398Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHN"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:30.891015Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/ad850c46-5ba7-4c71-bde9-6c16df22147e">
        <genericAmplitude>
          <value>8.212627691473192e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2196</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:20.889487Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="MID" locationCode="" channelCode="HHE"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:30.891015Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/e305a7a1-b4b0-4dcc-bc81-bb2b785da204">
        <genericAmplitude>
          <value>8.202689151519994e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2184</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:30.763659Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHN"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:30.891015Z</creationTime>
        </creationInfo>
      </amplitude>
      <amplitude publicID="smi:local/phaselens/amplitude/47f50cc3-22a6-4ee4-95ee-2c084e589f7a">
        <genericAmplitude>
          <value>8.19435651333635e-08</value>
        </genericAmplitude>
        <type>AML</type>
        <category>point</category>
        <unit>m</unit>
        <period>
          <value>0.2183</value>
        </period>
        <timeWindow>
          <reference>2020-03-04T05:06:30.763643Z</reference>
          <begin>0.0</begin>
          <end>0.0</end>
        </timeWindow>
        <waveformID networkCode="XX" stationCode="FAR" locationCode="" channelCode="HHE"/>
        <magnitudeHint>ML</magnitudeHint>
        <evaluationMode>automatic</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:30.891015Z</creationTime>
        </creationInfo>
      </amplitude>
      <focalMechanism publicID="smi:local/phaselens/mechanism/b4fcadc6-f038-4fd4-b9ee-a0a2d53e4eb3">
        <nodalPlanes>
          <nodalPlane1>
            <strike>
              <value>30.0</value>
            </strike>
            <dip>
              <value>60.0</value>
            </dip>
            <rake>
              <value>-90.0</value>
            </rake>
          </nodalPlane1>
          <nodalPlane2>
            <strike>
              <value>210.0</value>
            </strike>
            <dip>
              <value>30.0</value>
            </dip>
            <rake>
              <value>-90.0</value>
            </rake>
          </nodalPlane2>
        </nodalPlanes>
        <evaluationMode>manual</evaluationMode>
        <creationInfo>
          <author>analyst</author>
          <creationTime>2026-12-31T09:31:30.893784Z</creationTime>
        </creationInfo>
      </focalMechanism>
    </event>
  </eventParameters>
</q:quakeml>